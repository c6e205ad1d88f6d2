import type { Period } from '@margay/sdk';
import { joined } from '../../common/periods';
import { compareText } from '../../common/text-order';
import { DIFFERENCE_KINDS, type Difference } from '../recollection/differences';
import type { Disagreement, Recollection } from '../recollection/recollector';

/** The differences of one scope, type and kind, from the first period that has one to the last. */
export interface AuditRow extends Difference, Period {
  readonly scopeId: string;
  readonly periods: number;
}

/** Time for which the source cannot vouch, so that agreement there proves little. */
export interface Unvouched extends Period {
  readonly code: string;
  readonly message: string;
}

export interface AuditFindings {
  /** By scope, type and kind. */
  readonly rows: readonly AuditRow[];
  readonly unvouched: readonly Unvouched[];
}

/** Consecutive periods of a scope. */
export interface Fixable extends Period {
  readonly scopeId: string;
  readonly length: number;
}

/** Sums up an audit in memory that grows with what differs, and not with the window. */
export class Tally {
  private readonly rows = new Map<string, AuditRow>();
  private readonly runs = new Map<string, Fixable[]>();
  private readonly gaps = new Map<string, { code: string; message: string; windows: Period[] }>();

  /** The periods that differ, and in which reprocessing would destroy nothing that the source has forgotten. */
  get fixable(): Fixable[] {
    return [...this.runs.values()].flat();
  }

  add({ disagreements, doubts }: Recollection): void {
    for (const disagreement of disagreements) {
      for (const difference of disagreement.differences) this.addRow(disagreement, difference);
      if (disagreement.differences.every(({ kind }) => kind !== 'gone')) this.addFixable(disagreement);
    }
    for (const { basis, code, subject, message, window } of doubts) {
      if (basis !== 'gap') continue;
      const known = this.gaps.get(`${code} ${subject}`)?.windows ?? [];
      this.gaps.set(`${code} ${subject}`, { code, message, windows: joined([...known, window!]) });
    }
  }

  findings(): AuditFindings {
    const rank = ({ kind }: AuditRow) => DIFFERENCE_KINDS.indexOf(kind);
    return {
      rows: [...this.rows.values()].sort(
        (a, b) => compareText(a.scopeId, b.scopeId) || compareText(a.type, b.type) || rank(a) - rank(b),
      ),
      unvouched: [...this.gaps.values()]
        .flatMap(({ windows, ...words }) => windows.map((window) => ({ ...words, ...window })))
        .sort((a, b) => a.begin - b.begin),
    };
  }

  private addRow({ scopeId, period }: Disagreement, difference: Difference): void {
    const key = JSON.stringify([scopeId, difference.type, difference.kind]);
    const row = this.rows.get(key);
    this.rows.set(
      key,
      row
        ? {
            ...row,
            begin: Math.min(row.begin, period.begin),
            end: Math.max(row.end, period.end),
            periods: row.periods + 1,
            points: row.points + difference.points,
            stored: row.stored.plus(difference.stored),
            source: row.source.plus(difference.source),
          }
        : { ...difference, ...period, scopeId, periods: 1 },
    );
  }

  private addFixable({ scopeId, period }: Disagreement): void {
    const length = period.end - period.begin;
    const runs = this.runs.get(scopeId) ?? [];
    const last = runs.at(-1);
    if (last?.end === period.begin && last.length === length)
      runs[runs.length - 1] = { ...last, end: period.end };
    else runs.push({ scopeId, ...period, length });
    this.runs.set(scopeId, runs);
  }
}
