import assert from 'node:assert/strict';
import {
  DataFrame,
  formatTime,
  fromColumns,
  mayBeUnpriced,
  provenanceText,
  stringifyJson,
  toColumns,
  TotalAccumulator,
  type ColumnOrder,
  type DataPoint,
  type DeleteRequest,
  type PointQuery,
  type ScopedFrame,
  type StorageDriver,
  type Total,
  type TotalQuery,
} from '@margay/sdk';
import { check, type Check } from '../check';
import { assertSameLines } from '../same-lines';
import { MemoryStorage } from './memory-storage';
import { DAY, START } from './samples';

/**
 * Gives a started and prepared driver on a new, empty store, with the scope key `project_id`. Each
 * check calls it once, and stops the driver afterwards.
 */
export type OpenStorage = () => Promise<StorageDriver>;

export type Query = Partial<Omit<TotalQuery, 'filters'>> & {
  readonly filters?: readonly (readonly [string, readonly string[]])[];
};

export function fullQuery({ filters = [], ...query }: Query = {}): TotalQuery {
  const window = { begin: START - 400 * DAY, end: START + 400 * DAY };
  return {
    ...window,
    scopeIds: 'all',
    groupby: [],
    byPeriod: false,
    maxGroups: 100_000,
    ...query,
    filters: new Map(filters),
  };
}

/** A driver and the model side by side: both get every write, and their answers must agree. */
export class StorageHarness {
  private readonly model = new MemoryStorage();

  constructor(readonly driver: StorageDriver) {}

  async append(...frames: ScopedFrame[]): Promise<void> {
    await Promise.all([this.driver.append(frames), this.model.append(frames)]);
  }

  /** Through `appendColumns`, if the driver has it. */
  async appendColumns(...frames: ScopedFrame[]): Promise<void> {
    if (!this.driver.appendColumns) return this.append(...frames);
    await Promise.all([this.driver.appendColumns(toColumns(frames)), this.model.append(frames)]);
  }

  async replace(...frames: ScopedFrame[]): Promise<void> {
    await Promise.all([this.driver.replace(frames), this.model.replace(frames)]);
  }

  async delete(request: DeleteRequest): Promise<void> {
    await Promise.all([this.driver.delete(request), this.model.delete(request)]);
  }

  /** `expected` is stated by hand, so that a fault which the model shared would show. */
  async expectSum(expected: { qty: string; price: string; count: number }, query?: Query): Promise<void> {
    const totals = await this.driver.total(fullQuery(query));
    assert.deepEqual(
      totals.map(({ qty, price, count }) => ({ qty: qty.toFixed(), price: price.toFixed(), count })),
      [expected],
    );
  }

  async compareTotals(query: Query = {}): Promise<void> {
    const lines = async (store: StorageDriver) => (await store.total(fullQuery(query))).map(totalLine);
    assertSameLines(await lines(this.driver), await lines(this.model), `total(${JSON.stringify(query)})`);
    await this.compareExtent(fullQuery(query));
  }

  private async compareExtent({ begin, end }: PointQuery): Promise<void> {
    if (!this.driver.extent) return;
    const periods = await this.model.total(fullQuery({ begin, end, byPeriod: true }));
    const begins = periods.map((total) => total.begin!).sort((a, b) => a - b);
    assert.deepEqual(
      await this.driver.extent({ begin, end }),
      begins.length > 0 ? [begins[0], begins.at(-1)] : undefined,
      `extent(${JSON.stringify({ begin, end })}) is not that of the stored points`,
    );
  }

  /** With the hint `byDay`, a store may join periods, but each day's sums must be right. */
  async compareDays(query: Query = {}): Promise<void> {
    const lines = async (store: StorageDriver) => {
      const days = new TotalAccumulator(Infinity);
      for (const total of await store.total(fullQuery({ ...query, byPeriod: true, byDay: true })))
        days.add({ ...total, begin: Math.floor(total.begin! / DAY) * DAY });
      return days.totals().map(totalLine);
    };
    assertSameLines(
      await lines(this.driver),
      await lines(this.model),
      `total by day (${JSON.stringify(query)})`,
    );
  }

  /** Compares `scan` and the pages of `retrieve` with the model, and gives the points in paging order. */
  async comparePoints(query: Query = {}, pageSize = 1000): Promise<string[]> {
    const full = fullQuery(query);
    const linesOf = (frames: readonly ScopedFrame[]) => pointLines(frames, this.driver.keepsProvenance);
    const expected = linesOf(await scanAll(this.model, full));
    assertSameLines(linesOf(await scanAll(this.driver, full)), expected, `scan(${JSON.stringify(query)})`);
    if (this.driver.scanColumns) {
      const what = `scanColumns(${JSON.stringify(query)})`;
      assertSameLines(linesOf(await scanAllColumns(this.driver, full)), expected, what);
      const ordered = await scanAllColumns(this.driver, full, 'oldest-first');
      assertOldestFirst(ordered, what);
      assertSameLines(linesOf(ordered), expected, `${what}, oldest first,`);
    }
    const frames: ScopedFrame[] = [];
    for (let offset = 0; offset === 0 || offset < expected.length; offset += pageSize) {
      const page = await this.driver.retrieve({ ...full, offset, limit: pageSize });
      assert.equal(
        page.total,
        expected.length,
        `retrieve(${JSON.stringify(query)}) counts ${page.total} of ${expected.length} points`,
      );
      const size = page.frames.reduce((sum, { frame }) => sum + frame.size, 0);
      assert.equal(
        size,
        Math.min(pageSize, expected.length - offset),
        `the page at ${offset} has ${size} points`,
      );
      frames.push(...page.frames);
    }
    assertOldestFirst(frames, 'retrieve');
    const paged = linesOf(frames);
    assertSameLines(paged, expected, `retrieve(${JSON.stringify(query)})`);
    return paged;
  }

  /** With the hint `unpriced`, a scan may give further points, but must miss none of these. */
  async compareUnpriced(): Promise<void> {
    const query = fullQuery({ unpriced: true });
    const linesOf = (frames: readonly ScopedFrame[]) =>
      pointLines(
        frames.map(({ scopeId, frame }) => {
          const wanted = (point: DataPoint) =>
            mayBeUnpriced(this.driver.keepsProvenance ? point : { qty: point.qty, price: point.price });
          const usage = [...frame.entries()].map(([type, points]) => [type, points.filter(wanted)] as const);
          return { scopeId, frame: new DataFrame(frame.period, usage) };
        }),
      );
    const expected = linesOf(await scanAll(this.model, query));
    assertSameLines(linesOf(await scanAll(this.driver, query)), expected, 'scan for unpriced points');
    if (this.driver.scanColumns)
      assertSameLines(
        linesOf(await scanAllColumns(this.driver, query)),
        expected,
        'scanColumns for unpriced points',
      );
  }

  /** The points, and sums of the kinds that a store might keep apart from them. */
  async compareAll(): Promise<void> {
    await this.comparePoints();
    await this.compareTotals({ groupby: ['project_id', 'type'] });
    await this.compareTotals({ groupby: ['day_of_the_year'] });
    await this.compareTotals({ groupby: ['id'] });
    await this.compareTotals({ byPeriod: true });
  }
}

export function storageCheck(
  name: string,
  body: (harness: StorageHarness) => Promise<void>,
): Check<OpenStorage> {
  return check(name, async (open: OpenStorage) => {
    const driver = await open();
    try {
      await body(new StorageHarness(driver));
    } finally {
      await driver.stop?.();
    }
  });
}

async function scanAll(store: StorageDriver, query: PointQuery): Promise<ScopedFrame[]> {
  const frames: ScopedFrame[] = [];
  for await (const frame of store.scan(query)) frames.push(frame);
  assertOldestFirst(frames, 'scan');
  return assertWhole(frames, 'scan');
}

async function scanAllColumns(
  store: StorageDriver,
  query: PointQuery,
  order?: ColumnOrder,
): Promise<ScopedFrame[]> {
  const frames: ScopedFrame[] = [];
  for await (const columns of store.scanColumns!(query, order))
    for (const frame of fromColumns(columns)) frames.push(frame);
  return assertWhole(frames, 'scanColumns');
}

function assertWhole(frames: ScopedFrame[], method: string): ScopedFrame[] {
  const places = new Set(frames.map(({ scopeId, frame }) => JSON.stringify([scopeId, frame.period])));
  assert.equal(
    places.size,
    frames.length,
    `${method} split the points of one scope and period over several frames`,
  );
  return frames;
}

function assertOldestFirst(frames: readonly ScopedFrame[], method: string): void {
  const begins = frames.map(({ frame }) => frame.period.begin);
  assert.ok(
    begins.every((begin, i) => begin >= (begins[i - 1] ?? begin)),
    `${method} must give the oldest period first`,
  );
}

function totalLine({ group, begin, qty, price, count }: Total): string {
  return stringifyJson({
    group,
    begin: begin === undefined ? undefined : formatTime(begin),
    qty,
    price,
    count,
  });
}

function pointLines(frames: readonly ScopedFrame[], withProvenance = false): string[] {
  return frames.flatMap(({ scopeId, frame }) => {
    const place = `${formatTime(frame.period.begin)} ${formatTime(frame.period.end)} ${JSON.stringify(scopeId)}`;
    return [...frame.iterPoints()].map(
      ([type, { qty, price, unit, description, series, provenance }]) =>
        `${place} ${stringifyJson([type, qty, price, unit, description])} ${series.key}` +
        (withProvenance && provenance ? ` ${provenanceText(provenance)}` : ''),
    );
  });
}
