import { isMargayError, MargayError, messageOf } from '@margay/sdk';

/** A failure that names the plugin it came from, and keeps the kind of its cause. */
export class StepFailure extends MargayError {
  constructor(
    readonly plugin: string,
    cause: unknown,
    subject = '',
  ) {
    const kind = isMargayError(cause) ? cause.kind : 'invalid';
    super(kind, `${plugin}${subject && `, ${subject}`}: ${messageOf(cause)}`, { cause });
  }
}

/** Runs a plugin's method, so that whatever it throws is a {@link StepFailure}. */
export async function blaming<T>(plugin: string, work: () => T | Promise<T>, subject?: string): Promise<T> {
  try {
    return await work();
  } catch (cause) {
    throw new StepFailure(plugin, cause, subject);
  }
}
