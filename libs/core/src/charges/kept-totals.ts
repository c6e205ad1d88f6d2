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
  type Instant,
  type Migration,
  type Period,
  type StorageDriver,
  type Total,
  type TotalQuery,
} from '@margay/sdk';
import { Inject, Injectable } from '@nestjs/common';
import { now } from '../common/clock';
import { LOGGER, type HostLogger } from '../common/logger';
import { DAY } from '../common/periods';
import { insertRows } from '../database/sql';
import { StateDatabase } from '../database/state-database';
import { Site } from '../site/site';
import { ChangeLog } from './change-log';

const TABLE = 'margay_kept_total';
/** Of one read. A day with more is not kept: its row would near the size that MySQL takes in one statement. */
const MAX_GROUPS = 50_000;
const DAYS_IN_READ = 31;

export const KEPT_TOTALS_MIGRATION: Migration = {
  name: 'totals-001-kept',
  up: (database) =>
    database.createTable(TABLE, {
      columns: { store: 'code', day: 'integer', version: 'integer', read_at: 'integer', totals: 'text' },
      primaryKey: ['store', 'day'],
    }),
};

type KeptTotal = [group: Total['group'], qty: string, price: string, count: number];
/** Null for a day with too many groups. */
type DayTotals = KeptTotal[] | null;
type KeptDay = [day: Instant, totals: DayTotals];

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
    for await (const [day, totals] of this.days(versions, query.signal)) {
      if (!totals) break;
      await addFromStore({ begin: reached, end: day });
      await pacer.map(totals, ([values, qty, price, count]) => {
        const valueOf = (key: string) => values[this.keys.indexOf(key)] ?? null;
        for (const [key, wanted] of query.filters)
          if (!wanted.some((value) => value === valueOf(key))) return;
        sums.add({
          group: query.groupby.map(valueOf),
          ...(query.byPeriod && { begin: day }),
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
  private couldAnswer({ scopeIds, byPeriod, byDay, groupby, filters }: TotalQuery): boolean {
    if (this.seconds === 0 || scopeIds !== 'all' || (byPeriod && !byDay)) return false;
    return [...groupby, ...filters.keys()].every((key) => this.keys.includes(key));
  }

  /** Days in a row that are not kept are read together, since InfluxDB takes as long for one day as for a week. */
  private async *days(versions: ReadonlyMap<Instant, number>, signal?: AbortSignal): AsyncGenerator<KeptDay> {
    let mostDays = DAYS_IN_READ;
    let reached = -Infinity;
    for (const [day, version] of versions) {
      if (day < reached) continue;
      const kept = await this.kept(day, version);
      if (kept !== undefined) {
        yield [day, kept];
        continue;
      }
      const days = [day];
      for (let next = day + DAY; days.length < mostDays && versions.has(next); next += DAY) {
        if ((await this.kept(next, versions.get(next)!)) !== undefined) break;
        days.push(next);
      }
      const readAt = now();
      let found = await this.read(days, signal);
      if (!found && days.length > 1) [found, mostDays] = [await this.read([day], signal), 1];
      for (const [begin, totals] of found ?? [[day, null] as const]) {
        await this.keep({ day: begin, version: versions.get(begin)!, read_at: readAt }, totals);
        reached = begin + DAY;
        yield [begin, totals];
      }
    }
  }

  private async kept(day: Instant, version: number): Promise<DayTotals | undefined> {
    const [row] = await this.database.query<{ totals: string }>(
      `SELECT totals FROM ${TABLE} WHERE store = ? AND day = ? AND version = ? AND read_at > ?`,
      [this.storeId, day, version, now() - this.seconds],
    );
    return row && (JSON.parse(row.totals) as DayTotals);
  }

  private keep(stamp: Record<'day' | 'version' | 'read_at', number>, totals: DayTotals): Promise<void> {
    const row = { store: this.storeId, ...stamp, totals: JSON.stringify(totals) };
    return insertRows(this.database, TABLE, [row], {
      merge: { key: ['store', 'day'], set: ['version', 'read_at', 'totals'] },
    }).catch((error: unknown) => this.logger.warn({}, `cannot keep a day's totals: ${messageOf(error)}`));
  }

  /** Undefined if these days in a row have too many groups. */
  private async read(days: Instant[], signal?: AbortSignal): Promise<Map<Instant, KeptTotal[]> | undefined> {
    const [begin, end] = [days[0]!, days.at(-1)! + DAY];
    const points = { begin, end, scopeIds: 'all', filters: new Map(), signal } as const;
    const grouping = { groupby: this.keys, byPeriod: days.length > 1, byDay: true, maxGroups: MAX_GROUPS };
    const sums = new TotalAccumulator();
    try {
      await new Pacer(signal).map(await this.store.total({ ...points, ...grouping }), (total) =>
        sums.add({ ...total, begin: Math.floor((total.begin ?? begin) / DAY) * DAY }),
      );
    } catch (error) {
      if (isMargayError(error, 'too-large')) return undefined;
      throw error;
    }
    const byDay = new Map(days.map((day) => [day, [] as KeptTotal[]]));
    for (const { begin: day, group, qty, price, count } of sums.totals())
      byDay.get(day!)!.push([group, qty.toFixed(), price.toFixed(), count]);
    return byDay;
  }
}
