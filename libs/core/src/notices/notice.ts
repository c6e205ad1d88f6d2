import type { Doubt, Instant, Period } from '@margay/sdk';

export const NOTICE_STATUSES = ['open', 'resolved', 'accepted'] as const;
export type NoticeStatus = (typeof NOTICE_STATUSES)[number];

/**
 * What a doubt rests on, and so what withdraws it.
 *
 * - `gap`: time that the source cannot vouch for. Collecting it again does; separate windows are separate notices.
 * - `collected`: an answer of the source. Collecting it again does.
 * - `rated`: stored points. Rating them again does.
 * - `standing`: a plugin's review. The next review does.
 * - `event`: something that happened. Only a call of `resolve` does.
 */
export type Basis = 'gap' | 'collected' | 'rated' | 'standing' | 'event';

/** The bases whose periods Margay collects again by itself. */
export const FROM_SOURCE: readonly Basis[] = ['gap', 'collected'];

/** The origin of the host's own doubts. A plugin's is its kind and name. */
export const HOST = 'margay';

/** Stands for a window that was not given. It ends with the year 9999. */
export const ALL_TIME: Period = { begin: 0, end: 253_402_300_800 };

/** A doubt as the host files it. No `scopeIds` means every scope, and no `window` any time. */
export interface FiledDoubt extends Doubt {
  readonly origin: string;
  readonly basis: Basis;
}

/** A durable doubt about a bill. */
export interface Notice extends Pick<FiledDoubt, 'code' | 'message' | 'advice' | 'origin' | 'basis'> {
  readonly id: number;
  readonly status: NoticeStatus;
  readonly place: Doubt['place'] | null;
  /** Empty if it may concern any type. */
  readonly types: readonly string[];
  /** From the first time that is doubted to the last. Null for any time. */
  readonly window: Period | null;
  /** How many scopes it concerns, and the first few. Null for every scope. A resolved notice concerns none. */
  readonly scopes: { readonly count: number; readonly ids: readonly string[] } | null;
  /** How many rows, values or points it concerns, if they were counted. */
  readonly count: number | null;
  readonly openedAt: Instant;
  readonly closedAt: Instant | null;
  readonly acceptedBy: string | null;
  readonly reason: string | null;
}
