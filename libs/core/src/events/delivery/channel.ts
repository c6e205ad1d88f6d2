import type { StoredEvent } from '../event';

/** One way to send events. */
export interface Channel {
  /** Rejects with a `Refusal` if the receiver said no. Any other error means that it did not answer. */
  send(event: StoredEvent, signal: AbortSignal): Promise<void>;
  close?(): Promise<void>;
}

/** The receiver answered, but did not take this event. */
export class Refusal extends Error {
  constructor(
    message: string,
    readonly terms: {
      /** Trying again will not help. */
      readonly final?: boolean;
      /** The receiver asks to be left alone for so many seconds. */
      readonly wait?: number;
    } = {},
  ) {
    super(message);
  }
}

export interface Attachment {
  readonly filename: string;
  readonly content: Buffer;
}

/** Makes the files that go with an event's mail. A later layer knows them, so the host wires this in. */
export abstract class Attachments {
  abstract of(event: StoredEvent): Promise<Attachment[]>;
}
