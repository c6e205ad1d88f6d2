import {
  InvalidInputError,
  isRecord,
  isStorableText,
  toStorableText,
  type Migration,
  type ScopeAttributes,
  type ScopeDescription,
} from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { Counters, type Counter } from '../database/counters';
import { insertRows } from '../database/sql';
import { StateDatabase } from '../database/state-database';
import { MAX_SCOPE_ID_LENGTH } from './scopes';

const TABLE = 'margay_scope_description';
const MAX_LENGTH = 65_536;

export const DESCRIPTIONS_MIGRATION: Migration = {
  name: 'descriptions-001-table',
  up: (database) =>
    database.createTable(TABLE, {
      columns: { scope_id: 'key', fetched: 'text?', assigned: 'text?' },
      primaryKey: ['scope_id'],
    }),
};

type Details = Omit<ScopeDescription, 'scopeId'>;

export interface Description {
  readonly name: string | null;
  readonly attributes: ScopeAttributes;
  /** The part that an operator has set. It hides what the fetcher says under the same names. */
  readonly assigned: Details;
}

/** By scope id. The same object for as long as nothing changes. */
export type Descriptions = ReadonlyMap<string, Description>;

interface Row {
  readonly scope_id: string;
  readonly fetched: string | null;
  readonly assigned: string | null;
}

/** The names and attributes of scopes. Only the latest are kept. */
@Injectable()
export class ScopeDescriptions {
  private readonly version: Counter;
  private readonly failing: Counter;
  private known?: {
    version: number | undefined;
    descriptions: Descriptions;
    fetched: Map<string, string | null>;
  };

  constructor(
    private readonly database: StateDatabase,
    counters: Counters,
  ) {
    this.version = counters.named('scope_descriptions');
    this.failing = counters.named('scope_descriptions_failing');
  }

  async all(): Promise<Descriptions> {
    return (await this.load()).descriptions;
  }

  /** Whether the fetcher failed when it was last asked. */
  async areStale(): Promise<boolean> {
    return Boolean(await this.failing.get());
  }

  /** Keeps what the fetcher says, or that it failed. */
  async record(descriptions: readonly ScopeDescription[] | 'failed'): Promise<void> {
    const failed = descriptions === 'failed';
    if (!failed && descriptions.length > 0) await this.writeFetched(descriptions);
    if (failed !== (await this.areStale())) await this.failing.set(Number(failed));
  }

  private async writeFetched(descriptions: readonly ScopeDescription[]): Promise<void> {
    const { fetched } = await this.load();
    const texts = new Map(descriptions.map((description) => [description.scopeId, textOf(description)]));
    await this.write(
      'fetched',
      [...texts].filter(([scopeId, text]) => fetched.get(scopeId) !== text),
    );
  }

  /** Replaces all that an operator has set for the scope, which Margay need not know yet. */
  async assign(scopeId: string, details: Details): Promise<void> {
    if (!scopeId || scopeId.length > MAX_SCOPE_ID_LENGTH)
      throw new InvalidInputError(`A scope's id has 1 to ${MAX_SCOPE_ID_LENGTH} characters.`);
    const text = textOf(details);
    if (text.length > MAX_LENGTH)
      throw new InvalidInputError(`A scope's name and attributes may have ${MAX_LENGTH} characters.`);
    await this.write('assigned', [[scopeId, text]]);
  }

  private async write(column: 'fetched' | 'assigned', texts: readonly [string, string][]): Promise<void> {
    if (texts.length === 0) return;
    const rows = texts.map(([scope_id, text]) => ({ scope_id, [column]: text }));
    await this.database.transaction(async () => {
      await this.version.add(1);
      await insertRows(this.database, TABLE, rows, { merge: { key: ['scope_id'], set: [column] } });
    });
  }

  private async load() {
    const version = await this.version.get();
    if (this.known && this.known.version === version) return this.known;
    const rows = await this.database.query<Row>(`SELECT scope_id, fetched, assigned FROM ${TABLE}`);
    return (this.known = {
      version,
      descriptions: new Map(rows.map((row) => [row.scope_id, merge(row)])),
      fetched: new Map(rows.map((row) => [row.scope_id, row.fetched])),
    });
  }
}

/** As the API and `--json` show them, in the order of their ids. */
export function describedScopes(
  descriptions: Descriptions,
  scopeIds: Iterable<string> = descriptions.keys(),
) {
  return [...new Set(scopeIds)].sort().flatMap((scope_id) => {
    const { name = null, attributes, assigned } = descriptions.get(scope_id) ?? {};
    if (!attributes) return [];
    return {
      scope_id,
      name,
      attributes,
      assigned: { name: assigned?.name ?? null, attributes: assigned?.attributes ?? {} },
    };
  });
}

export function readAttributes(raw: unknown): ScopeAttributes {
  const isText = (value: unknown) => typeof value === 'string' && isStorableText(value);
  if (isRecord(raw) && Object.entries(raw).every(([key, value]) => key && [key, value].flat().every(isText)))
    return raw as ScopeAttributes;
  throw new InvalidInputError('must give a text, or a list of texts, for each name');
}

function textOf({ name, attributes = {} }: Details): string {
  return JSON.stringify({ name: name ? toStorableText(name) : undefined, attributes });
}

function merge(row: Row): Description {
  const [fetched, assigned] = [row.fetched, row.assigned].map(
    (text) => JSON.parse(text ?? '{}') as Details,
  ) as [Details, Details];
  return {
    name: assigned.name ?? fetched.name ?? null,
    attributes: { ...fetched.attributes, ...assigned.attributes },
    assigned,
  };
}
