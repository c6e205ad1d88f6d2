import { describedScopes, ScopeDescriptions, ScopesModule } from '@margay/core';
import { InvalidInputError } from '@margay/sdk';
import { printRows } from '../common/output';
import { withHost } from '../common/session';
import type { OutputOptions, SiteOptions } from '../common/site-command';

export interface DescribeOptions extends SiteOptions, OutputOptions {
  readonly name?: string;
  readonly attribute?: string[];
  readonly clear?: boolean;
}

export async function describeScopes(ids: readonly string[], options: DescribeOptions): Promise<void> {
  const attributes = attributesOf(options.attribute ?? []);
  const sets = options.clear || options.name !== undefined || options.attribute !== undefined;
  if (sets && ids.length === 0) throw new InvalidInputError('name the scopes to change');
  const found = await withHost(options, ScopesModule, async (host) => {
    const descriptions = host.get(ScopeDescriptions);
    const known = await descriptions.all();
    for (const id of sets ? ids : []) {
      const old = options.clear ? {} : known.get(id)?.assigned;
      await descriptions.assign(id, {
        name: options.name ?? old?.name,
        attributes: { ...old?.attributes, ...attributes },
      });
    }
    return describedScopes(await descriptions.all(), ids.length > 0 ? ids : undefined);
  });
  const brief = found.map(({ scope_id, name, attributes }) => {
    const pairs = Object.entries(attributes).flatMap(([key, values]) =>
      [values].flat().map((value) => `${key}=${value}`),
    );
    return { scope_id, name, attributes: pairs.join(' ') };
  });
  printRows(options, options.json ? found : brief, 'No scope has a name or attributes.');
}

/** A key that is repeated has a list. */
function attributesOf(pairs: readonly string[]): Record<string, string | string[]> {
  const attributes = new Map<string, string | string[]>();
  for (const pair of pairs) {
    const [, key, value = ''] = /^([^=]+)=(.*)$/s.exec(pair) ?? [];
    if (key === undefined) throw new InvalidInputError(`--attribute: '${pair}' is not key=value`);
    const earlier = attributes.get(key);
    attributes.set(key, earlier === undefined ? value : [earlier, value].flat());
  }
  return Object.fromEntries(attributes);
}
