import { formatLocalTime, formatTime, type Instant } from '@margay/sdk';
import type { Scope } from './scopes';
import type { Task } from './tasks';

// How the API and the `--json` of commands show scopes and tasks. Keys that CloudKitty lacks come last.

/** UTC with no zone, as v1 reports and reprocessing tasks give it. */
export function bareTime(instant: Instant): string {
  return formatTime(instant).slice(0, -1);
}

export function scopeView(scope: Scope) {
  return {
    scope_id: scope.scopeId,
    scope_key: scope.scopeKey,
    fetcher: scope.fetcher,
    collector: scope.collector,
    last_processed_timestamp: formatLocalTime(scope.lastProcessed),
    active: scope.active,
    scope_activation_toggle_date: formatLocalTime(scope.toggledAt),
    state: formatLocalTime(scope.lastProcessed),
    lag_seconds: scope.lag,
    last_error: scope.lastError,
    next_retry: scope.nextRetry === null ? null : formatLocalTime(scope.nextRetry),
    pending_reset: scope.pendingReset === null ? null : formatLocalTime(scope.pendingReset),
  };
}

export function taskView(task: Task) {
  return {
    scope_id: task.scopeId,
    reason: task.reason,
    start_reprocess_time: bareTime(task.start),
    end_reprocess_time: bareTime(task.end),
    current_reprocess_time: task.current === null ? '' : bareTime(task.current),
    task_id: task.id,
    status: task.status,
    source: task.source,
    accept_empty: task.acceptEmpty,
    periods_done: task.periodsDone,
    periods_total: task.periodsTotal,
    last_error: task.lastError,
    next_retry: task.nextRetry === null ? null : bareTime(task.nextRetry),
    created_at: bareTime(task.createdAt),
    created_by: task.createdBy,
    keep_pushed: task.keepPushed,
  };
}
