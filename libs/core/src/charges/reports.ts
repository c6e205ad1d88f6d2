import {
  ForbiddenError,
  isMargayError,
  Pacer,
  STORAGE_DRIVER,
  TooLargeError,
  toColumns,
  type Caller,
  type Column,
  type ColumnOrder,
  type Decimal,
  type Period,
  type PointPage,
  type PointQuery,
  type ScopedFrame,
  type StorageDriver,
} from '@margay/sdk';
import { Inject, Injectable } from '@nestjs/common';
import pLimit from 'p-limit';
import { DAY } from '../common/periods';
import { BillingFacts } from '../site/billing-facts';
import { Site } from '../site/site';
import { ACCOUNT_KEY, groupByAccount } from './account-groups';
import { DEFAULT_AGGREGATES, evaluate, needsScan, sorterFor, type Aggregate } from './aggregates';
import { joinDays, outermostBegins, type SpanReader } from './days';
import { compareGroups, parseGrouping, tallyGroups, type Group, type Grouping } from './groups';
import { KeptTotals } from './kept-totals';
import { PeriodEnds, type EndOf } from './period-ends';
import { readsEverything, type Paging, type Selection } from './selection';

export const MAX_GROUPS = 500_000;
export const MAX_PAGE_POINTS = 100_000;
/** Larger summaries take hundreds of megabytes, so a process works on one at a time. */
const MAX_GROUPS_AT_ONCE = 100_000;
const COLUMN_BATCH_POINTS = 5000;

export interface SummaryRequest extends Selection, Partial<Paging> {
  /** Labels, `type`, `billing_account`, `time`, or `time-d`, `-w`, `-m` and `-y`. */
  readonly groupby?: readonly string[];
  /** With `time`, one row for each day in UTC, in place of each period. */
  readonly byDay?: boolean;
  /** Default: the sums of quantity and price, named `qty` and `rate`. */
  readonly aggregates?: readonly Aggregate[];
  /** The name of an aggregate to order by, with a leading `-` for largest first. Default: period, then keys. */
  readonly sort?: string;
}

export interface SummaryRow extends Period {
  /** One for each aggregate. */
  readonly figures: readonly Decimal[];
  /** One for each key. */
  readonly group: readonly (string | null)[];
}

export interface Summary {
  /** How many rows there are, on all pages. */
  readonly total: number;
  /** `begin`, `end`, the names of the aggregates, then the keys. */
  readonly columns: readonly string[];
  readonly rows: readonly SummaryRow[];
}

/** The one gate for reads of rated data: whoever is neither admin nor finance sees their own project and nothing else. */
@Injectable()
export class Reports {
  private readonly largeSummaries = pLimit(1);

  constructor(
    @Inject(STORAGE_DRIVER) private readonly storage: StorageDriver,
    private readonly site: Site,
    private readonly kept: KeptTotals,
    private readonly periodEnds: PeriodEnds,
    private readonly billing: BillingFacts,
  ) {}

  /** Exact sums for every group, in the same order whatever the store. */
  totals(caller: Caller, selection: Selection, groupby: readonly string[] = []): Promise<Group[]> {
    return this.groups(this.restrict(caller, selection), { groupby, byPeriod: false }, false);
  }

  /** The same, where a key may also be the account or a calendar word, as in a summary. */
  groupsBy(caller: Caller, selection: Selection, groupby: readonly string[]): Promise<Group[]> {
    return this.summaryGroups(this.restrict(caller, selection), parseGrouping(groupby), false);
  }

  async summary(caller: Caller, request: SummaryRequest): Promise<Summary> {
    const { aggregates = DEFAULT_AGGREGATES, offset = 0, limit = MAX_GROUPS } = request;
    const keys = parseGrouping(request.groupby ?? []);
    const grouping = { ...keys, byDay: keys.byPeriod && request.byDay };
    const reorder = request.sort === undefined ? undefined : sorterFor(request.sort, aggregates);
    const found = await this.summaryGroups(
      this.restrict(caller, request),
      grouping,
      aggregates.some(needsScan),
    );
    const pacer = new Pacer(request.signal);
    const groups = (await reorder?.(found, pacer)) ?? found;
    const endOf: EndOf | undefined = grouping.byDay
      ? (day) => Math.min(day + DAY, request.end)
      : grouping.byPeriod
        ? await this.periodEnds.of(this.scopesOf(caller, request))
        : undefined;
    const scopeAt = grouping.groupby.indexOf(this.site.settings.collect.scope_key);
    const rows = await pacer.map(groups.slice(offset, offset + limit), (group) => ({
      begin: Math.max(group.begin ?? request.begin, request.begin),
      end: endOf?.(group.begin!, group.group[scopeAt]) ?? request.end,
      figures: aggregates.map((aggregate) => evaluate(aggregate, group)),
      group: group.group,
    }));
    const columns = ['begin', 'end', ...aggregates.map(({ name }) => name), ...grouping.groupby];
    return { total: groups.length, columns, rows };
  }

  /** The first and the last period that have points, as a summary by `time` would give them. */
  async extent(caller: Caller, selection: Selection): Promise<{ first: Period; last: Period } | undefined> {
    const points = this.restrict(caller, selection);
    const read: SpanReader = (span, byDay) =>
      this.groups({ ...points, ...span }, { groupby: [], byPeriod: true, byDay }, false);
    const isWholeSite = points.scopeIds === 'all' && points.filters.size === 0;
    const [first, last] =
      (isWholeSite && this.storage.extent
        ? await this.storage.extent({ begin: points.begin, end: points.end })
        : // Stores other than the database take about as long over an hour as over a month.
          await outermostBegins(points, read, this.storage.transactional === true)) ?? [];
    if (first === undefined || last === undefined) return undefined;
    const endOf = await this.periodEnds.of(points.scopeIds);
    return { first: { begin: first, end: endOf(first) }, last: { begin: last, end: endOf(last) } };
  }

  /** A page of points, oldest period first. Any limit is accepted, as long as the page itself is not too large. */
  async points(caller: Caller, request: Selection & Paging): Promise<PointPage> {
    const query = { ...this.restrict(caller, request), offset: request.offset };
    if (selectsNothing(query)) return { total: 0, frames: [] };
    if (request.limit > MAX_PAGE_POINTS) {
      const { total } = await this.storage.retrieve({ ...query, offset: 0, limit: 1 });
      if (total - request.offset > MAX_PAGE_POINTS) {
        throw new TooLargeError(
          `${total} points match, and a page holds at most ${MAX_PAGE_POINTS}: lower 'limit', or use the export.`,
        );
      }
    }
    return this.storage.retrieve({ ...query, limit: Math.min(request.limit, MAX_PAGE_POINTS) });
  }

  /** Every matching point, oldest period first, in flat memory. */
  async *scan(caller: Caller, selection: Selection): AsyncGenerator<ScopedFrame> {
    const query = this.restrict(caller, selection);
    if (!selectsNothing(query)) yield* paced(this.storage.scan(query), query);
  }

  /** The same points by series, in any order unless one is asked for. The points of one scope and period come in one list. */
  async *scanColumns(
    caller: Caller,
    selection: Selection,
    order?: ColumnOrder,
  ): AsyncGenerator<readonly Column[]> {
    const query = this.restrict(caller, selection);
    if (!selectsNothing(query)) yield* this.pacedColumns(query, order);
  }

  /** The scopes whose charges the caller would be given. */
  scopesOf(caller: Caller, selection: Selection): PointQuery['scopeIds'] {
    return this.restrict(caller, selection).scopeIds;
  }

  private async summaryGroups(
    points: PointQuery,
    grouping: Grouping,
    withExtremes: boolean,
  ): Promise<Group[]> {
    const { groupby: keys } = grouping;
    const { scope_key: scopeKey } = this.site.settings.collect;
    const isLabel = (key: string) =>
      key === scopeKey ||
      this.site.metrics.some(({ groupby, metadata }) => [...groupby, ...metadata].includes(key));
    // A site that has a label of that name, as Slurm's do, keeps it.
    const short = keys.includes('account') && !isLabel('account') && (await this.billing.hasAccounts());
    if (!short && !keys.includes(ACCOUNT_KEY)) return this.groups(points, grouping, withExtremes);
    return groupByAccount(
      await this.billing.accountsIn(points),
      {
        keys,
        accountKeys: short ? [ACCOUNT_KEY, 'account'] : [ACCOUNT_KEY],
        scopeKey,
        maxGroups: MAX_GROUPS,
      },
      (window, groupby) => this.groups({ ...points, ...window }, { ...grouping, groupby }, withExtremes),
      new Pacer(points.signal),
    );
  }

  private async groups(points: PointQuery, grouping: Grouping, withExtremes: boolean): Promise<Group[]> {
    if (selectsNothing(points)) return [];
    const find = async (maxGroups: number) => {
      points.signal?.throwIfAborted();
      const query = { ...points, ...grouping, maxGroups };
      const groups = await (withExtremes
        ? tallyGroups(this.pacedColumns(points), query)
        : this.kept.total(query));
      const pacer = new Pacer(points.signal);
      return pacer.sort(grouping.byDay ? await joinDays(groups, pacer) : groups, compareGroups);
    };
    return find(MAX_GROUPS_AT_ONCE).catch((error: unknown) => {
      if (!isMargayError(error, 'too-large')) throw error;
      return this.largeSummaries(() => find(MAX_GROUPS));
    });
  }

  private pacedColumns(query: PointQuery, order?: ColumnOrder): AsyncIterable<readonly Column[]> {
    return paced(
      this.storage.scanColumns?.(query, order) ?? inColumns(paced(this.storage.scan(query), query)),
      query,
    );
  }

  private restrict(
    caller: Caller,
    { begin, end, scopeIds: named, filters: given, signal, unpriced }: Selection,
  ): PointQuery {
    const scopeKey = this.site.settings.collect.scope_key;
    const filters = new Map(given);
    const filtered = filters.get(scopeKey);
    filters.delete(scopeKey);
    if (readsEverything(caller))
      return { begin, end, filters, signal, unpriced, scopeIds: intersect(named ?? 'all', filtered) };
    if (named === 'all' || named?.some((id) => id !== caller.projectId)) {
      throw new ForbiddenError('Only an admin may read the charges of another project.');
    }
    return {
      begin,
      end,
      filters,
      signal,
      unpriced,
      scopeIds: intersect(caller.projectId ? [caller.projectId] : [], named),
    };
  }
}

/** Whatever the store, and whatever is done with each item, other requests are served between items. */
async function* paced<T>(items: AsyncIterable<T>, { signal }: PointQuery): AsyncGenerator<T> {
  const pacer = new Pacer(signal);
  for await (const item of items) {
    if (pacer.due) await pacer.pause();
    yield item;
  }
}

async function* inColumns(frames: AsyncIterable<ScopedFrame>): AsyncGenerator<Column[]> {
  let batch: ScopedFrame[] = [];
  let points = 0;
  for await (const scoped of frames) {
    batch.push(scoped);
    if ((points += scoped.frame.size) < COLUMN_BATCH_POINTS) continue;
    yield toColumns(batch);
    [batch, points] = [[], 0];
  }
  if (batch.length > 0) yield toColumns(batch);
}

function intersect(scopeIds: PointQuery['scopeIds'], others?: readonly string[]): PointQuery['scopeIds'] {
  if (scopeIds === 'all') return others ? [...new Set(others)] : 'all';
  return [...new Set(scopeIds)].filter((id) => others?.includes(id) ?? true);
}

function selectsNothing({ begin, end, scopeIds }: PointQuery): boolean {
  return end <= begin || scopeIds.length === 0;
}
