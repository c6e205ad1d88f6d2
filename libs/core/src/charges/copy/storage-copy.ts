import {
  DataFrame,
  InvalidInputError,
  monthOf,
  ZERO,
  type Decimal,
  type Instant,
  type Period,
  type ScopedFrame,
  type StorageDriver,
} from '@margay/sdk';
import { placeOf } from '../../common/frames';
import { agree, compareMonth, everything, pairTotals, type MonthComparison } from './compare';

export interface CopySource extends Pick<StorageDriver, 'total' | 'scan'> {
  /** Puts points from before a change of the scope key into the scopes by which the target will know them. */
  rescope?(frames: readonly ScopedFrame[], target: CopyTarget): Promise<readonly ScopedFrame[]>;
}
export type CopyTarget = Pick<StorageDriver, 'total' | 'append' | 'replace' | 'keepsScopeIds'>;

export interface CopyRequest {
  readonly window: Period;
  readonly scopeKey: string;
  /** Write nothing. */
  readonly compareOnly?: boolean;
  /** Also copy periods whose totals agree already. */
  readonly all?: boolean;
  /** Remove what the target has for a scope and period in which the source has nothing. */
  readonly prune?: boolean;
  readonly pointsPerWrite?: number;
  /** Told before the first write how much the target holds in the periods that will be replaced. */
  readonly onStake?: (stake: { points: number; price: Decimal }) => void;
  readonly onProgress?: (progress: CopyProgress) => void;
}

export interface CopyProgress {
  readonly copied: number;
  readonly total: number;
  /** The period that was written last. */
  readonly at: Instant;
}

export interface CopyResult {
  readonly copied: number;
  readonly months: readonly MonthComparison[];
}

/** What the two stores hold for one begin. */
interface Survey {
  readonly begin: Instant;
  readonly points: number;
  readonly occupied: boolean;
  readonly wanted: boolean;
}

const POINTS_PER_WRITE = 50_000;

/**
 * Copies points from one store to another, and compares their totals by month, scope and type.
 *
 * It keeps no record of its own: a period is copied if its totals differ. So a second run both
 * resumes an interrupted one, and brings over what was rated or rated again since.
 */
export class StorageCopy {
  private copied = 0;
  private total = 0;

  constructor(
    private readonly source: CopySource,
    private readonly target: CopyTarget,
    private readonly request: CopyRequest,
  ) {}

  async run(): Promise<CopyResult> {
    const { compareOnly, scopeKey } = this.request;
    const periods = await this.survey();
    if (!compareOnly) await this.copy(periods);
    const months = [];
    for (const [span, inMonth] of this.byMonth(periods)) {
      let month = await compareMonth(this.source, this.target, span, scopeKey);
      // Differences between scopes can cancel out in a period's total.
      if (!compareOnly && month.differences.length > 0 && inMonth.some(({ wanted }) => !wanted)) {
        await this.copy(inMonth.map((period) => ({ ...period, wanted: !period.wanted })));
        month = await compareMonth(this.source, this.target, span, scopeKey);
      }
      months.push(month);
    }
    return { copied: this.copied, months };
  }

  private async survey(): Promise<Survey[]> {
    const pairs = await pairTotals(
      this.source,
      this.target,
      everything(this.request.window, { byPeriod: true }),
    );
    if (pairs.every(({ source }) => source.count === 0)) {
      throw new InvalidInputError(
        'the source holds no points in that time: check its options, --begin and --end',
      );
    }
    const periods = pairs.map((pair) => ({
      begin: pair.begin!,
      points: pair.source.count,
      occupied: pair.target.count > 0,
      wanted: this.request.all === true || !agree(pair),
    }));
    const replaced = pairs.filter((_, index) => periods[index]!.wanted).map(({ target }) => target);
    const points = replaced.reduce((sum, { count }) => sum + count, 0);
    if (points > 0 && !this.request.compareOnly)
      this.request.onStake?.({ points, price: replaced.reduce((sum, { price }) => sum.plus(price), ZERO) });
    return periods.sort((a, b) => a.begin - b.begin);
  }

  private *byMonth(periods: readonly Survey[]): Generator<[Period, Survey[]]> {
    const { window } = this.request;
    for (const run of runsOf(periods, ({ begin }) => monthOf(begin).begin)) {
      const month = monthOf(run[0]!.begin);
      yield [{ begin: Math.max(month.begin, window.begin), end: Math.min(month.end, window.end) }, run];
    }
  }

  private async copy(periods: readonly Survey[]): Promise<void> {
    for (const { wanted, points } of periods) if (wanted) this.total += points;
    for (const run of runsOf(
      periods,
      ({ begin, wanted, occupied }) => `${monthOf(begin).begin} ${wanted} ${occupied}`,
    )) {
      const { begin, wanted, occupied } = run[0]!;
      if (!wanted) continue;
      await this.copySpan({ begin, end: run.at(-1)!.begin + 1 }, occupied);
      if (occupied && this.request.prune) for (const period of run) await this.prune(period.begin);
    }
  }

  /** Appending is the cheaper write, and is enough where the target has nothing to lose. */
  private async copySpan(span: Period, occupied: boolean): Promise<void> {
    const frames = this.source.scan(everything(span));
    let replaced = new Set<string>();
    for await (const read of batches(frames, this.request.pointsPerWrite ?? POINTS_PER_WRITE)) {
      const batch = (await this.source.rescope?.(read, this.target)) ?? read;
      // One scope and begin may come as several frames, and a later one must not replace the first.
      const isFirst = (frame: ScopedFrame) => occupied && !replaced.has(placeOf(frame));
      const [replacing, adding] = [batch.filter(isFirst), batch.filter((frame) => !isFirst(frame))];
      if (replacing.length > 0) await this.target.replace(replacing);
      if (adding.length > 0) await this.target.append(adding);

      const at = batch.at(-1)!.frame.period.begin;
      replaced = new Set(
        [...replaced, ...replacing.map(placeOf)].filter((place) => place.startsWith(`${at} `)),
      );
      for (const { frame } of batch) this.copied += frame.size;
      this.request.onProgress?.({ copied: this.copied, total: this.total, at });
    }
  }

  private async prune(begin: Instant): Promise<void> {
    const period = { begin, end: begin + 1 };
    const scopes = await pairTotals(
      this.source,
      this.target,
      everything(period, { groupby: [this.request.scopeKey] }),
    );
    const surplus = scopes.filter(({ source }) => source.count === 0);
    if (surplus.length === 0) return;
    await this.target.replace(
      surplus.map(({ group }) => ({ scopeId: group[0] ?? null, frame: new DataFrame(period) })),
    );
  }
}

/** Neighbours with the same key. */
function runsOf<T>(items: readonly T[], keyOf: (item: T) => unknown): T[][] {
  const runs: T[][] = [];
  items.forEach((item, i) => {
    if (i > 0 && keyOf(item) === keyOf(items[i - 1]!)) runs.at(-1)!.push(item);
    else runs.push([item]);
  });
  return runs;
}

async function* batches(frames: AsyncIterable<ScopedFrame>, points: number): AsyncGenerator<ScopedFrame[]> {
  let batch: ScopedFrame[] = [];
  let size = 0;
  for await (const scoped of frames) {
    if (size >= points && placeOf(scoped) !== placeOf(batch.at(-1)!)) {
      yield batch;
      [batch, size] = [[], 0];
    }
    batch.push(scoped);
    size += scoped.frame.size;
  }
  if (batch.length > 0) yield batch;
}
