import { KEYSTONE_OPTIONS } from '@margay/keystone';
import {
  ConflictError,
  DataFrame,
  DataPoint,
  monthOf,
  parseTime,
  provenanceOf,
  scopeOf,
  type Instant,
  type Period,
} from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { toScopedFrames } from '../../charges/pushed-frames';
import { StoredCharges } from '../../charges/stored-charges';
import { WriteGate } from '../../charges/write-gate';
import { now } from '../../common/clock';
import { StateDatabase } from '../../database/state-database';
import { RatingLog } from '../../rating/rating-log';
import { Site } from '../../site/site';
import { V1_FRAMES_NOTE, type FrameOptions, type FrameRecord } from '../frame-import';
import { Ledger } from '../ledger';
import type { CloudKittySource } from '../source';
import type { TheirScope } from '../their-scopes';
import { CloudKittyClient } from './cloudkitty-client';
import { compareSums, type MonthTotal } from './compare';
import { describeStretches, emptyStretches } from './empty-stretches';
import { openPointSource } from './open-source';
import { addSums, ALL_SCOPES, type PointSource, type SumsByScope } from './point-source';
import { V1Source } from './v1-source';
import { monthsOf, readInWindows, type Month } from './windows';

export interface PointOptions extends Pick<FrameOptions, 'dryRun'> {
  /** The address of CloudKitty's API. */
  readonly pointsFrom?: string;
  /** A time in the first month to copy. */
  readonly pointsSince?: Instant;
  /** In seconds, if some stored period is longer than `[collect] period`. */
  readonly longestPeriod?: number;
  readonly onMonth?: (progress: PointProgress) => void;
}

export interface PointProgress {
  readonly month: string;
  /** In months, with the share of this one. */
  readonly done: number;
  readonly total: number;
  readonly points: number;
}

export interface PointResult {
  readonly totals: readonly MonthTotal[];
  /** The time without points, if that may stem from a failure of CloudKitty's store. */
  readonly doubted: readonly Period[];
  readonly record: FrameRecord;
}

/** What stays the same through one run. */
interface Run {
  readonly source: PointSource;
  readonly cursors: ReadonlyMap<string, Instant>;
  /** CloudKitty may still add points from here on, so a repeat reads them again. */
  readonly settledUntil: Instant;
  readonly histories: Map<string, (begin: Instant) => number | undefined>;
}

/** What one reading of a month did. */
interface Pass {
  added: number;
  kept: number;
  unmarked: number;
  /** The sums of the unmarked points, which CloudKitty's summary includes. */
  readonly leftOut: SumsByScope;
}

const CLOUDKITTY_BEGAN = parseTime('2014-01-01');

/** Copies the rated points through CloudKitty's API, and checks each month against its summary. */
@Injectable()
export class PointImport {
  constructor(
    private readonly site: Site,
    private readonly database: StateDatabase,
    private readonly gate: WriteGate,
    private readonly stored: StoredCharges,
    private readonly ratingLog: RatingLog,
  ) {}

  async run(
    database: CloudKittySource,
    scopes: readonly TheirScope[],
    options: PointOptions,
  ): Promise<PointResult> {
    const { site } = this;
    const section = site.settings.import_cloudkitty.auth_section;
    const client = new CloudKittyClient(
      options.pointsFrom!,
      site.section(section, KEYSTONE_OPTIONS, 'auth_section'),
      section,
    );
    try {
      const source = await openPointSource(client, {
        ...{ site, database, copied: this.stored },
        scopeIds: scopes.map(({ scopeId }) => scopeId),
        margin: this.longestPeriod(options),
      });
      return await this.copyAll(source, scopes, options);
    } finally {
      await client.close();
    }
  }

  private async copyAll(
    source: PointSource,
    scopes: readonly TheirScope[],
    options: PointOptions,
  ): Promise<PointResult> {
    const live = scopes.filter(({ dormant }) => !dormant).map(({ nextBegin }) => nextBegin);
    const settledUntil = live.reduce((a, b) => Math.min(a, b), now());
    const cursors = new Map(scopes.map(({ scopeId, nextBegin }) => [scopeId, nextBegin]));
    const run: Run = { source, cursors, settledUntil, histories: new Map() };
    const months = await this.monthsToCopy(run, live[0] ?? 0, options);
    const notes = [
      `The rated points come from CloudKitty through ${source.description}. ${describeMonths(months)}`,
    ];
    if (source instanceof V1Source) notes.push(V1_FRAMES_NOTE);
    const resumeAt = await this.resumePoint(run);
    const totals: MonthTotal[] = [];
    const passes: Pass[] = [];
    const sum = (count: 'added' | 'kept' | 'unmarked') =>
      passes.reduce((total, pass) => total + pass[count], 0);

    for (const [index, month] of options.dryRun ? [] : months.entries()) {
      const copy = (begin: Instant) =>
        this.copy(run, { begin, end: month.end }, (until, added) => {
          const done = index + (until - month.begin) / (month.end - month.begin);
          options.onMonth?.({ month: month.name, done, total: months.length, points: sum('added') + added });
        });
      let pass = await copy(Math.max(month.begin, resumeAt));
      let compared = await this.compare(run, month, pass);
      // CloudKitty may have re-rated what an earlier run copied, or passed a failure of its store off as no data.
      if (compared.some(({ equal }) => !equal))
        compared = await this.compare(run, month, (pass = await copy(month.begin)));
      passes.push(pass);
      totals.push(...compared);
    }
    if (sum('unmarked') > 0)
      notes.push(`Points left out, since CloudKitty never marked their period as rated: ${sum('unmarked')}.`);
    const empty = options.dryRun ? [] : await this.findEmpty(run, months, options);
    if (empty.length > 0) notes.push(`No scope has a point from ${describeStretches(empty).join(', ')}.`);
    const record: FrameRecord = (ledger) => {
      ledger.notes.push(...notes);
      for (const outcome of ['added', 'kept'] as const) ledger.count('rated point', outcome, sum(outcome));
    };
    return { totals, doubted: source.hidesFailures ? empty : [], record };
  }

  private async monthsToCopy(
    { source, cursors }: Run,
    grid: Instant,
    { pointsSince }: PointOptions,
  ): Promise<Month[]> {
    const span = { begin: pointsSince ?? CLOUDKITTY_BEGAN, end: monthOf(now()).end + 1 };
    const months: Month[] = [];
    for (const month of monthsOf(span, grid, this.site.settings.collect.period))
      if (await source.mayHold(month)) months.push(month);
    if (months.length > 0 || cursors.size === 0) return months;
    throw new ConflictError(
      "CloudKitty has rated, but its API shows no point. Look in its log for failures of its store: it may answer those with 'no data'.",
    );
  }

  /** Where both the points and the summary are missing, the totals are equal. */
  private async findEmpty(
    { source, cursors }: Run,
    months: readonly Month[],
    options: PointOptions,
  ): Promise<Period[]> {
    const begins: Instant[] = [];
    for (const { begin, end } of months) {
      for (const total of await this.stored.totalsOf('all', { begin, end }, { groupby: [], byPeriod: true }))
        begins.push(total.begin!);
    }
    const ratedUntil = [...cursors.values()].reduce((a, b) => Math.max(a, b), 0);
    const shownUntil = ratedUntil - (source.filesEarly ? this.site.settings.collect.period : 0);
    return emptyStretches(begins, this.longestPeriod(options), Math.min(shownUntil, now()));
  }

  private longestPeriod({ longestPeriod = 0 }: PointOptions): number {
    return Math.max(this.site.settings.collect.period, longestPeriod);
  }

  /** Points that came another way may have other labels, and would then count twice. */
  private async resumePoint({ settledUntil }: Run): Promise<Instant> {
    const mark = (await Ledger.load(this.database)).mark('points-until', '');
    if (mark !== undefined || !(await this.stored.oldest('all', { begin: 0, end: settledUntil })))
      return mark ?? 0;
    throw new ConflictError(
      "Margay's store already has charges from CloudKitty's time. --points-from needs a store that has none.",
    );
  }

  private async copy(
    run: Run,
    span: Period,
    onWindow: (until: Instant, added: number) => void,
  ): Promise<Pass> {
    const { scope_key, period } = this.site.settings.collect;
    const pass: Pass = { added: 0, kept: 0, unmarked: 0, leftOut: new Map() };
    await this.advance(0);
    for await (const { frames, until } of readInWindows(run.source, span, period)) {
      const wanted: DataFrame[] = [];
      for (const frame of frames) wanted.push(await this.select(run, frame, pass));
      await this.gate.append(toScopedFrames(wanted, scope_key));
      await this.advance(Math.min(until, run.settledUntil));
      onWindow(until, pass.added);
    }
    return pass;
  }

  /** Leaves out what Margay has rated, and the period that it will rate next. */
  private async select({ cursors, histories }: Run, frame: DataFrame, pass: Pass): Promise<DataFrame> {
    const { begin } = frame.period;
    const usage = new Map<string, DataPoint[]>();
    for (const [type, points] of frame.entries()) {
      const isCollected = this.site.metrics.some((metric) => metric.type === type);
      const provenance = isCollected ? provenanceOf('collected', 'unjudged') : undefined;
      const wanted: DataPoint[] = [];
      for (const { series, qty, price, provenance: own } of points) {
        const scopeId = scopeOf(series, this.site.settings.collect.scope_key) ?? '';
        if (!histories.has(scopeId)) histories.set(scopeId, await this.ratingLog.historyOf(scopeId));
        if (isCollected && histories.get(scopeId)!(begin) !== undefined) pass.kept++;
        else if (isCollected && begin === cursors.get(scopeId)) {
          pass.unmarked++;
          addSums(pass.leftOut, scopeId, { qty, price });
        } else wanted.push(new DataPoint({ series, qty, price, provenance: own ?? provenance }));
      }
      pass.added += wanted.length;
      if (wanted.length > 0) usage.set(type, wanted);
    }
    return new DataFrame(frame.period, usage);
  }

  /** A scope's month in which Margay has rated too cannot be compared. */
  private async compare({ source }: Run, month: Month, { leftOut }: Pass): Promise<MonthTotal[]> {
    const window = { begin: month.begin, end: month.end };
    const [theirs, ours] = [await source.summary(window), new Map(leftOut)];
    const groupby = [this.site.settings.collect.scope_key];
    for (const { group, qty, price } of await this.stored.totalsOf('all', window, {
      groupby,
      byPeriod: false,
    }))
      addSums(ours, group[0] ?? '', { qty, price });
    for (const [scopeId, since] of await this.ratingLog.collectedSince(
      [...ours.keys(), ...theirs.keys()].filter((id) => id !== ALL_SCOPES),
    )) {
      if (since >= month.end) continue;
      if (theirs.has(ALL_SCOPES)) return [];
      for (const sums of [ours, theirs]) sums.delete(scopeId);
    }
    return compareSums(month.name, theirs, ours, source.tolerance);
  }

  /** Records that all before `until` has been copied. */
  private advance(until: Instant): Promise<void> {
    return Ledger.raiseMark(this.database, 'points-until', '', until);
  }
}

function describeMonths(months: readonly Month[]): string {
  const [first, last] = [months[0], months.at(-1)];
  if (!first || !last) return 'It has none.';
  const hasGap = months.some(({ begin }, index) => index > 0 && begin !== months[index - 1]!.end);
  if (!hasGap) return `It shows some from ${first.name} to ${last.name}.`;
  return `It shows some for ${months.map(({ name }) => name).join(', ')}, and none in between: make sure that this is right.`;
}
