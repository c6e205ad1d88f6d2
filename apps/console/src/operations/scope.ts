export interface Scope {
  readonly scope_id: string;
  readonly active: boolean;
  /** The begin of the last period that is rated. */
  readonly last_processed_timestamp: string;
  readonly lag_seconds: string;
  readonly last_error: string | null;
  readonly next_retry: string | null;
  readonly pending_reset: string | null;
}

export const NO_SCOPES = { total: '0', results: [] };
