import type { Span } from '@margay/rule-lifetime';
import { formatTime, type Instant, type RateChange } from '@margay/sdk';
import { entryOf } from '../pricing/rule-index';
import { describeCost, describeSubject, type Rule, type Terms } from '../rules/rule';
import type { CardRule } from './format';

/** What has to happen to the stored rules for them to equal a card from one instant on. */
export interface Difference {
  /** Rules that keep their past, with the end that they get. */
  readonly ended: ReadonlyMap<Rule, Instant | null>;
  /** Rules that would have started at that instant or later. */
  readonly dropped: ReadonlySet<Rule>;
  readonly added: readonly CardRule[];
  readonly changes: readonly RateChange[];
}

export function compare(stored: readonly Rule[], card: readonly CardRule[], from: Instant): Difference {
  const matters = ({ end }: Span) => (end ?? Infinity) > from;
  const unclaimed = new Map(stored.filter(matters).map((rule) => [keyOf(rule, from), rule]));
  const ended = new Map<Rule, Instant | null>();
  const dropped = new Set<Rule>();
  const added: CardRule[] = [];
  const log = new ChangeLog(from);

  for (const wanted of card.filter(matters)) {
    const key = keyOf(wanted, from);
    const twin = unclaimed.get(key);
    if (!twin || (wanted.description ?? twin.description ?? '') !== (twin.description ?? '')) {
      added.push(wanted);
      log.note('after', wanted);
      continue;
    }
    unclaimed.delete(key);
    if (twin.end === wanted.end) continue;
    ended.set(twin, wanted.end);
    log.note('before', twin);
    log.note('after', wanted);
  }
  for (const rule of unclaimed.values()) {
    if ((rule.start ?? -Infinity) < from) ended.set(rule, from);
    else dropped.add(rule);
    log.note('before', rule);
  }
  return { ended, dropped, added, changes: log.changes() };
}

/** When a rule starts, seen from an instant before which nothing changes. */
export function startFrom({ start }: Span, from: Instant): Instant {
  return Math.max(start ?? from, from);
}

function subjectKey({ service, field, value, level, group, tenant_id }: Terms): string {
  return JSON.stringify([service, field, value || null, level, group, tenant_id]);
}

/** Equal for rules that charge alike from `from` until the first of them ends. */
function keyOf(rule: Terms, from: Instant): string {
  return `${subjectKey(rule)} ${describeCost(rule)} ${startFrom(rule, from)}`;
}

/** Pairs the old and the new prices of each subject. */
class ChangeLog {
  private readonly subjects = new Map<string, { rule: Terms; before: string[]; after: string[] }>();

  constructor(private readonly from: Instant) {}

  note(side: 'before' | 'after', rule: Rule | CardRule): void {
    const start = startFrom(rule, this.from);
    const words = [
      describeCost(rule),
      start > this.from && `from ${formatTime(start)}`,
      rule.end !== null && `until ${formatTime(rule.end)}`,
      rule.description && `(${rule.description})`,
    ];
    const subject = entryOf(this.subjects, subjectKey(rule), () => ({ rule, before: [], after: [] }));
    subject[side].push(words.filter(Boolean).join(' '));
  }

  changes(): RateChange[] {
    return [...this.subjects.values()].map(({ rule, before, after }) => ({
      type: rule.service,
      subject: describeSubject(rule),
      before: before.join('; ') || null,
      after: after.join('; ') || null,
    }));
  }
}
