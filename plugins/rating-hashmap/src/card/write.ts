import { formatTime, type Instant } from '@margay/sdk';
import { compareNames } from '../pricing/match';
import { entryOf } from '../pricing/rule-index';
import { byStart, type Rule } from '../rules/rule';
import { CARD_VERSION } from './format';

const PLAIN = /^\p{L}[\p{L}\d_./-]*(?: [\p{L}\d_./-]+)*$/u;
const KEYWORD = /^(?:true|false|null|yes|no|on|off|y|n)$/i;
const UNPRINTABLE = /[\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff]/g;
/** YAML allows a key 1024 characters, escapes included. */
const MAX_KEY_LENGTH = 1000;

const byLabel = new Intl.Collator('en', { numeric: true }).compare;

/** The card that states `rules` from `from` on, in an order that does not depend on when they were made. */
export function writeCard(rules: readonly Rule[], from: Instant): string {
  const services = new Map<string, Map<string, Rule[]>>();
  for (const rule of rules.filter(({ end }) => (end ?? Infinity) > from).sort(inReadingOrder)) {
    const items = entryOf(services, rule.service, () => new Map<string, Rule[]>());
    entryOf(items, [...keyLines(rule, from), rule.type].join('\n'), () => []).push(rule);
  }
  const lines = [...services].flatMap(([service, items]) => [
    ...(scalar(service).length > MAX_KEY_LENGTH
      ? [`  ? ${scalar(service)}`, '  :']
      : [`  ${scalar(service)}:`]),
    ...[...items.values()].flatMap((item) =>
      itemLines(item as [Rule, ...Rule[]], from).map((line, index) => `    ${index ? ' ' : '-'} ${line}`),
    ),
  ]);
  return [`version: ${CARD_VERSION}`, lines.length > 0 ? 'services:' : 'services: {}', ...lines, ''].join(
    '\n',
  );
}

/** Rules that differ only in value and cost are one item. */
function itemLines(item: readonly [Rule, ...Rule[]], from: Instant): string[] {
  const [first] = item;
  const costs = listsValue(first)
    ? [`${first.type}:`, ...item.map(({ value, cost }) => `  ${scalar(value ?? '')}: ${cost}`)]
    : [`${first.type}: ${first.cost}`];
  return [...keyLines(first, from), ...costs];
}

function isOnLabel({ kind, field }: Rule): boolean {
  return kind === 'mapping' && field !== null;
}

function listsValue(rule: Rule): boolean {
  return isOnLabel(rule) && scalar(rule.value ?? '').length <= MAX_KEY_LENGTH;
}

function keyLines(rule: Rule, from: Instant): string[] {
  const keys = {
    tenant: rule.tenant_id && scalar(rule.tenant_id),
    group: rule.group && scalar(rule.group),
    field: rule.field && scalar(rule.field),
    value: isOnLabel(rule) && !listsValue(rule) && scalar(rule.value ?? ''),
    level: rule.level,
    start: rule.start !== null && rule.start > from && formatTime(rule.start),
    end: rule.end !== null && formatTime(rule.end),
    description: rule.description && scalar(rule.description),
    per: rule.per,
  };
  return Object.entries(keys).flatMap(([key, text]) => (text ? [`${key}: ${text}`] : []));
}

export function inReadingOrder(a: Rule, b: Rule): number {
  return (
    compareNames(a.service, b.service) ||
    compareNames(a.tenant_id, b.tenant_id) ||
    compareNames(a.group, b.group) ||
    compareNames(a.kind, b.kind) ||
    compareNames(a.field, b.field) ||
    byLabel(a.level ?? a.value ?? '', b.level ?? b.value ?? '') ||
    byStart(a, b)
  );
}

/** Text that every YAML reader takes as that text. */
function scalar(text: string): string {
  if (PLAIN.test(text) && !KEYWORD.test(text)) return text;
  const escape = (character: string) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return JSON.stringify(text).replace(UNPRINTABLE, escape);
}
