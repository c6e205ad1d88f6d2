import { hash } from 'node:crypto';
import {
  CALENDAR_LABELS,
  Decimal,
  isMargayError,
  messageOf,
  Pacer,
  STORAGE_DRIVER,
  stringifyJson,
  TotalAccumulator,
  type Migration,
  type Period,
  type StorageDriver,
  type Total,
  type TotalQuery,
} from '@margay/sdk';
import { Inject, Injectable } from '@nestjs/common';
import { now } from '../common/clock';
import { LOGGER, type HostLogger } from '../common/logger';
import { insertRows } from '../database/sql';
import { StateDatabase } from '../database/state-database';
import { Site } from '../site/site';
import { ChangeLog } from './change-log';

const TABLE = 'margay_kept_total';
const DAY = 86_400;
/** A day with more groups is not kept: its row would near the size that MySQL takes in one statement. */
const MAX_GROUPS_IN_DAY = 50_000;

export const KEPT_TOTALS_MIGRATION: Migration = {
  name: 'totals-001-kept',
  up: (database) =>
    database.createTable(TABLE, {
      columns: { store: 'code', day: 'integer', version: 'integer', read_at: 'integer', totals: 'text' },
      primaryKey: ['store', 'day'],
    }),
};

type KeptTotal = [group: Total['group'], qty: string, price: string, count: number];

/**
 * Remembers what a store without roll-ups said of each day, by scope, type and calendar labels. The
 * digits are the store's own. A day is asked for again once the write gate has touched it, and after a
 * time in any case, since points also expire, or come from CloudKitty.
 */
@Injectable()
export class KeptTotals {
  private readonly keys: readonly string[];
  private readonly seconds: number;
  /** Tells stores apart that share a state database, as they do around a change of backend. */
  private readonly storeId: string;

  constructor(
    @Inject(STORAGE_DRIVER) private readonly store: StorageDriver,
    site: Site,
    private readonly changes: ChangeLog,
    private readonly database: StateDatabase,
    @Inject(LOGGER) private readonly logger: HostLogger,
  ) {
    const { descriptor, options } = site.storage;
    this.keys = [...new Set([site.settings.collect.scope_key, 'type', ...CALENDAR_LABELS])];
    this.seconds = store.transactional ? 0 : site.settings.storage.keep_totals_seconds;
    const told = Object.entries(options).filter(([name]) => !descriptor.options?.[name]?.secret);
    this.storeId = hash('sha256', stringifyJson([descriptor.name, told, this.keys]), 'base64url');
  }

  /** What the store's `total` gives. */
  async total(query: TotalQuery): Promise<readonly Total[]> {
    const versions = this.couldAnswer(query)
      ? await this.changes.settledDays(query)
      : new Map<number, number>();
    if (versions.size === 0) return this.store.total(query);
    const sums = new TotalAccumulator(query.maxGroups);
    const pacer = new Pacer(query.signal);
    const addFromStore = async ({ begin, end }: Period) =>
      begin < end && pacer.map(await this.store.total({ ...query, begin, end }), (total) => sums.add(total));

    let reached = query.begin;
    for (const [day, version] of versions) {
      const totals = await this.totalsOf(day, version, query.signal);
      if (!totals) break;
      await addFromStore({ begin: reached, end: day });
      await pacer.map(totals, ([values, qty, price, count]) => {
        const valueOf = (key: string) => values[this.keys.indexOf(key)] ?? null;
        for (const [key, wanted] of query.filters)
          if (!wanted.some((value) => value === valueOf(key))) return;
        sums.add({
          group: query.groupby.map(valueOf),
          qty: new Decimal(qty),
          price: new Decimal(price),
          count,
        });
      });
      reached = day + DAY;
    }
    await addFromStore({ begin: reached, end: query.end });
    return sums.totals();
  }

  /** A store finds a few scopes quickly by itself. */
  private couldAnswer({ scopeIds, byPeriod, groupby, filters }: TotalQuery): boolean {
    if (this.seconds === 0 || scopeIds !== 'all' || byPeriod) return false;
    return [...groupby, ...filters.keys()].every((key) => this.keys.includes(key));
  }

  private async totalsOf(
    day: number,
    version: number,
    signal?: AbortSignal,
  ): Promise<KeptTotal[] | undefined> {
    const readAt = now();
    const [kept] = await this.database.query<{ totals: string }>(
      `SELECT totals FROM ${TABLE} WHERE store = ? AND day = ? AND version = ? AND read_at > ?`,
      [this.storeId, day, version, readAt - this.seconds],
    );
    if (kept) return (JSON.parse(kept.totals) as KeptTotal[] | null) ?? undefined;
    const totals = await this.read(day, signal);
    const row = {
      store: this.storeId,
      day,
      version,
      read_at: readAt,
      totals: JSON.stringify(totals ?? null),
    };
    await insertRows(this.database, TABLE, [row], {
      merge: { key: ['store', 'day'], set: ['version', 'read_at', 'totals'] },
    }).catch((error: unknown) => this.logger.warn({}, `cannot keep a day's totals: ${messageOf(error)}`));
    return totals;
  }

  private async read(day: number, signal?: AbortSignal): Promise<KeptTotal[] | undefined> {
    const points = { begin: day, end: day + DAY, scopeIds: 'all', filters: new Map(), signal } as const;
    try {
      const totals = await this.store.total({
        ...points,
        groupby: this.keys,
        byPeriod: false,
        maxGroups: MAX_GROUPS_IN_DAY,
      });
      return totals.map(({ group, qty, price, count }) => [group, qty.toFixed(), price.toFixed(), count]);
    } catch (error) {
      if (isMargayError(error, 'too-large')) return undefined;
      throw error;
    }
  }
}
