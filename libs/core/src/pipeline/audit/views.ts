import { boundsOf } from '../../common/periods';
import type { AuditResult } from './audit';

/** An audit as the API and `--json` give it. */
export function auditView(result: AuditResult) {
  const { scopes, periods, rows, unvouched, fixable, scheduled } = result;
  return {
    ...boundsOf(result),
    agree: rows.length === 0,
    scopes,
    periods,
    differences: rows.map((row) => {
      const { scopeId, type, kind, periods: own, points, stored, source } = row;
      return {
        scope_id: scopeId,
        type,
        kind,
        periods: own,
        points,
        stored_qty: stored,
        source_qty: source,
        ...boundsOf(row),
      };
    }),
    unvouched: unvouched.map((gap) => ({ code: gap.code, message: gap.message, ...boundsOf(gap) })),
    fixable_periods: fixable,
    scheduled_periods: scheduled,
    warnings: result.warnings,
  };
}
