import type { INestApplicationContext } from '@nestjs/common';
import { OPERATOR, Reports, ScopeDescriptions, Scopes, Site, type Selection } from '@margay/core';
import { CALENDAR_LABELS, isMargayError, nearestName } from '@margay/sdk';
import { warn } from '../common/output';

/** Keys of a grouping that are no labels. */
const GROUPINGS = ['billing_account', 'account', 'time', 'time-d', 'time-w', 'time-m', 'time-y'];
const MAX_LISTED = 12;

interface Question extends Selection {
  readonly groupby?: readonly string[];
}

/**
 * Warns of each label, type and scope that neither the configuration nor a stored point of the window has.
 * With `foundNothing`, it also looks for the values of other labels. A question without a slip reads no points.
 */
export async function warnOfMisspellings(
  host: INestApplicationContext,
  question: Question,
  { foundNothing = false } = {},
): Promise<void> {
  const { metrics, settings } = host.get(Site);
  const { scope_key: scopeKey } = settings.collect;
  const { filters = new Map<string, string[]>(), groupby = [], scopeIds } = question;
  const labels = [
    ...new Set([scopeKey, 'type', ...metrics.flatMap((metric) => [...metric.groupby, ...metric.metadata])]),
  ];

  const keys = new Set([...groupby.filter((key) => !GROUPINGS.includes(key)), ...filters.keys()]);
  for (const key of keys) {
    const isDefined = [...labels, ...CALENDAR_LABELS].includes(key);
    const values = key === scopeKey ? [] : (filters.get(key) ?? []);
    const doubted = values.filter((value) =>
      key === 'type' ? !metrics.some(({ type }) => type === value) : foundNothing,
    );
    if (isDefined && doubted.length === 0) continue;
    const stored = await storedValues(host, question, key);
    if (!stored) continue;
    if (!isDefined && stored.length === 0) {
      warn(
        `no charge in this window has the label '${key}'.${advice(key, filters.has(key) ? labels : [...labels, ...GROUPINGS])}`,
      );
      continue;
    }
    const known = key === 'type' ? [...new Set([...metrics.map(({ type }) => type), ...stored])] : stored;
    for (const value of doubted.filter((one) => known.length > 0 && !known.includes(one)))
      warn(`no charge in this window has the ${key} '${value}'.${advice(value, known)}`);
  }
  const named = [...(typeof scopeIds === 'object' ? scopeIds : []), ...(filters.get(scopeKey) ?? [])];
  if (named.length > 0) await warnOfScopes(host, question, new Set(named));
}

async function warnOfScopes(
  host: INestApplicationContext,
  question: Question,
  named: ReadonlySet<string>,
): Promise<void> {
  const scopes = host.get(Scopes);
  if ((await scopes.list({ scopeId: [...named] })).length === named.size) return;
  // Pushed points may belong to a scope that no fetcher has listed.
  const stored = (await storedValues(host, question, host.get(Site).settings.collect.scope_key)) ?? [];
  const ids = [...new Set([...(await scopes.list()).map(({ scopeId }) => scopeId), ...stored])];
  const descriptions = [...(await host.get(ScopeDescriptions).all())];
  const idsByName = new Map(descriptions.flatMap(([id, { name }]) => (name ? [[name, id] as const] : [])));
  for (const id of [...named].filter((one) => !ids.includes(one))) {
    const name = nearestName(id, [...ids, ...idsByName.keys()]);
    const meant = name === undefined || ids.includes(name) ? undefined : idsByName.get(name);
    const hint = meant ? ` Did you mean '${meant}', whose name is ${name}?` : advice(id, ids);
    warn(`no scope has the id '${id}'.${hint}`);
  }
}

/** Undefined if there are too many to list. */
async function storedValues(
  host: INestApplicationContext,
  { begin, end }: Question,
  key: string,
): Promise<string[] | undefined> {
  try {
    const groups = await host.get(Reports).totals(OPERATOR, { begin, end }, [key]);
    return groups.flatMap(({ group: [value] }) => value ?? []);
  } catch (error) {
    if (isMargayError(error, 'too-large') || isMargayError(error, 'invalid')) return undefined;
    throw error;
  }
}

function advice(wrong: string, known: readonly string[]): string {
  const lower = wrong.toLowerCase();
  const nearest = nearestName(wrong, known) ?? known.find((name) => name.toLowerCase().startsWith(lower));
  if (nearest !== undefined) return ` Did you mean '${nearest}'?`;
  if (known.length === 0) return '';
  const more = known.length > MAX_LISTED ? ` and ${known.length - MAX_LISTED} more` : '';
  return ` There are ${known.slice(0, MAX_LISTED).join(', ')}${more}.`;
}
