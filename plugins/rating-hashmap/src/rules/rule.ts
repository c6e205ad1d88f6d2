import { createHash, randomUUID } from 'node:crypto';
import type { Span, VersionedRule } from '@margay/rule-lifetime';
import { Decimal } from '@margay/sdk';

export type RuleKind = 'mapping' | 'threshold';

export const COST_TYPES = ['flat', 'rate'] as const;
export type CostType = (typeof COST_TYPES)[number];

/** The lengths of time, in seconds, that a flat cost can be written for. That of a month is the average. */
export const TIME_UNITS = {
  second: 1,
  minute: 60,
  hour: 3600,
  day: 86_400,
  week: 604_800,
  month: 730 * 3600,
} as const;
export type TimeUnit = keyof typeof TIME_UNITS;

export const COST_PLACES = 28;
export const LEVEL_PLACES = 8;
export const WHOLE_DIGITS = 12;
export const NAME_LENGTH = 255;

/** All that decides what a rule charges. Decimals are in their shortest text, so equal text is equal value. */
export interface Terms extends Span {
  readonly kind: RuleKind;
  readonly service: string;
  readonly field: string | null;
  readonly group: string | null;
  readonly tenant_id: string | null;
  /** The label's text, for a mapping on a field. */
  readonly value: string | null;
  /** Set for a threshold. */
  readonly level: string | null;
  readonly type: CostType;
  readonly cost: string;
  /** What a flat cost pays for; null for one collect period, however long. */
  readonly per: TimeUnit | null;
}

/**
 * A stored mapping or threshold. It repeats the names of its service, field and group, which never
 * change, so that it stays whole when they are deleted.
 */
export interface Rule extends Terms, VersionedRule {
  readonly name: string;
  /** Also set for a rule on a field. */
  readonly service_id: string;
  readonly field_id: string | null;
  readonly group_id: string | null;
}

/**
 * Rules with the same slot may not overlap in time. As in CloudKitty, a tenant has one threshold for
 * each level, whatever its group.
 */
export function slotOf({ kind, service, field, group, tenant_id, value, level }: Terms): string {
  const groupKey = kind === 'threshold' && tenant_id !== null ? null : group;
  const key = JSON.stringify([kind, service, field, groupKey, tenant_id, value || null, level]);
  return createHash('sha256').update(key).digest('hex');
}

/** The one overlap that a slot allows: a rate with an end may lie over a flat price, such as 0 for an outage. */
export function isOverlay(a: Terms, b: Terms): boolean {
  const rate = a.type === 'rate' ? a : b;
  return a.kind === 'mapping' && a.type !== b.type && rate.end !== null;
}

/** The cost for one period of `seconds`. */
export function periodCost(
  { cost, per }: Terms,
  seconds: number,
  monthSeconds: number = TIME_UNITS.month,
): Decimal {
  if (per === null) return new Decimal(cost);
  return new Decimal(cost).times(seconds).dividedBy(per === 'month' ? monthSeconds : TIME_UNITS[per]);
}

export function byStart(a: Span, b: Span): number {
  return (a.start ?? Number.MIN_SAFE_INTEGER) - (b.start ?? Number.MIN_SAFE_INTEGER);
}

export function generatedName(): string {
  return randomUUID().replaceAll('-', '');
}

/** Which usage of its service a rule applies to, such as `flavor = m1.large, group compute`. */
export function describeSubject({ field, value, level, group, tenant_id }: Terms): string {
  let usage = 'all usage';
  if (level !== null) usage = `${field ?? 'quantity'} >= ${level}`;
  else if (field !== null) usage = `${field} = ${value || '""'}`;
  if (group !== null) usage += `, group ${group}`;
  return tenant_id === null ? usage : `${usage}, tenant ${tenant_id}`;
}

/** Such as `flat 0.08 per hour`. */
export function describeCost({ type, cost, per }: Terms): string {
  return per === null ? `${type} ${cost}` : `${type} ${cost} per ${per}`;
}
