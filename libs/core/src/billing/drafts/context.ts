import { formatTime, type Period } from '@margay/sdk';
import type { Settings } from '../../config/settings';
import type { Descriptions } from '../../scopes/descriptions';
import type { ChargeQuery } from '../arithmetic/usage';
import { NO_SCOPE } from '../terms/claims';

const escape = (text: string) => encodeURIComponent(text).replaceAll('%3A', ':');

/** Gives the request to `/v2/summary` for some of a month's charges. */
export function queryWriter(
  { collect: { scope_key } }: Settings,
  { begin, end }: Period,
): (charges: ChargeQuery) => string {
  const start = `/v2/summary?begin=${formatTime(begin)}&end=${formatTime(end)}`;
  return ({ scopes, type, where = {}, groupby = [] }) => {
    const scopeless = scopes.includes(NO_SCOPE);
    const filters = {
      [scope_key]: scopeless ? [] : scopes,
      type: type === undefined ? [] : [type],
      ...where,
    };
    const pairs = Object.entries(filters).flatMap(([key, values]) =>
      values.map((value) => `&filter=${escape(`${key}:${value}`)}`),
    );
    const keys = scopeless ? [scope_key, ...groupby] : groupby;
    return start + pairs.join('') + keys.map((key) => `&groupby=${escape(key)}`).join('');
  };
}

export function scopeNamer(descriptions: Descriptions): (scope: string) => string {
  return (scope) => descriptions.get(scope)?.name ?? (scope === NO_SCOPE ? 'No scope' : scope);
}
