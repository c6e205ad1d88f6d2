import type { Instant } from '@margay/sdk';
import { BILLING_EVENT_TYPES, type NotifyOptions } from '../config/notify-options';

export const EVENT_TYPES = [...BILLING_EVENT_TYPES, 'test'] as const;
export type EventType = (typeof EVENT_TYPES)[number];

export const CHANNELS = ['webhook', 'mail'] as const;
export type ChannelName = (typeof CHANNELS)[number];

/** Those that are set up. */
export function channelsIn({ webhook_url, smtp_host }: NotifyOptions): ChannelName[] {
  return CHANNELS.filter((channel) => (channel === 'webhook' ? webhook_url : smtp_host));
}

export const DELIVERY_STATES = ['pending', 'delivered', 'failed'] as const;
export type DeliveryState = (typeof DELIVERY_STATES)[number];

/** What the cause of an event says about it. */
export interface NewEvent {
  readonly type: EventType;
  /** Of the events of one type that have the same key, only the first is stored. */
  readonly key?: readonly string[];
  readonly account?: string;
  /** One line for people, and the subject of its mail. */
  readonly summary: string;
  /** The body of its mail. */
  readonly text: string;
  readonly data: object;
  readonly mailTo?: string | null;
  /** Those that it may go out on unasked. Default: all. */
  readonly channels?: readonly ChannelName[];
}

export interface StoredEvent extends Pick<NewEvent, 'type' | 'summary' | 'text'> {
  readonly id: number;
  /** Unique among all sites, and the same at every attempt. Receivers tell repeats by it. */
  readonly messageId: string;
  readonly createdAt: Instant;
  readonly account: string | null;
  /** As JSON. */
  readonly data: string;
  readonly mailTo: string | null;
}

/** An event's way out on one channel. Its times are milliseconds on the database's clock. */
export interface Delivery {
  readonly id: number;
  readonly eventId: number;
  readonly channel: ChannelName;
  readonly state: DeliveryState;
  readonly attempts: number;
  readonly dueAt: number;
  /** Until then, an attempt is under way. */
  readonly heldUntil: number;
  /** When the last attempt ended. */
  readonly triedAt: number | null;
  readonly failingSince: number | null;
  readonly error: string | null;
}

export interface EventReport extends StoredEvent {
  readonly deliveries: readonly Delivery[];
}
