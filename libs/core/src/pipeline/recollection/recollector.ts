import { DataFrame, Pacer, type DataPoint, type Period, type ScopedFrame } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { CollectStep } from '../../collection/collect-step';
import { placeOf } from '../../common/frames';
import { grouped } from '../../common/grouped';
import { overlaps } from '../../common/periods';
import type { FiledDoubt } from '../../notices/notice';
import { originOf } from '../../rating/originals';
import { RatingLog } from '../../rating/rating-log';
import { RatingStep } from '../../rating/rating-step';
import { RechargeStep, restore } from '../../rating/recharge-step';
import { compareUsage, type DefinedSince, type Difference } from './differences';
import type { Tile } from './tiles';

/** One scope's period in which source and store disagree. */
export interface Disagreement {
  readonly scopeId: string;
  readonly period: Period;
  /** The revision of the rules that rated it. */
  readonly revision: number;
  readonly differences: readonly Difference[];
  /** What it should hold so that what is `more` is billed, and nothing is lowered. */
  readonly replacement?: readonly DataFrame[];
}

export interface Recollection {
  readonly disagreements: readonly Disagreement[];
  /** The source's own, as for any batch. */
  readonly doubts: readonly FiledDoubt[];
}

interface Cell {
  readonly scopeId: string;
  readonly source: DataFrame;
  readonly stored: readonly ScopedFrame[];
  readonly revision: number;
}

/** Collects rated periods again, and compares them with what is stored. It writes nothing. */
@Injectable()
export class Recollector {
  constructor(
    private readonly collectStep: CollectStep,
    private readonly ratingLog: RatingLog,
    private readonly rating: RatingStep,
    private readonly recharging: RechargeStep,
  ) {}

  /** `stored` are the tile's frames, with provenances. */
  async compare(
    tile: Tile,
    stored: readonly ScopedFrame[],
    types: DefinedSince,
    signal: AbortSignal,
  ): Promise<Recollection> {
    const { frames, doubts } = await this.collectStep.collect({ ...tile, signal });
    const suspects = await this.suspectsAmong(frames, stored, types, new Pacer(signal));
    const found: Disagreement[][] = [];
    for (const cells of grouped(suspects, ({ revision }) => revision).values())
      found.push(await this.judge(cells, types, signal));
    const gaps = doubts.filter(({ basis }) => basis === 'gap');
    const disagreements = found.flat().filter(({ differences }) => differences.length > 0);
    return { doubts, disagreements: disagreements.map((each) => withGaps(each, gaps)) };
  }

  private async suspectsAmong(
    collected: readonly ScopedFrame[],
    stored: readonly ScopedFrame[],
    types: DefinedSince,
    pacer: Pacer,
  ): Promise<Cell[]> {
    const storedAt = grouped(stored, placeOf);
    const shared = new Map<DataPoint, DataPoint>();
    const suspects: Cell[] = [];
    for (const [scopeId, frames] of grouped(collected, ({ scopeId }) => scopeId!)) {
      let revisionAt: ((begin: number) => number | undefined) | undefined;
      for (const scoped of frames) {
        if (pacer.due) await pacer.pause();
        const { frame: source } = scoped;
        const own = storedAt.get(placeOf(scoped)) ?? [];
        if (source.size + own.length === 0) continue;
        if (compareUsage(usageIn(own, shared), source, types).differences.length === 0) continue;
        revisionAt ??= await this.ratingLog.historyOf(scopeId);
        const revision = revisionAt(source.period.begin);
        if (revision !== undefined) suspects.push({ scopeId, source, stored: own, revision });
      }
    }
    return suspects;
  }

  /** A skip expression keeps points from the store, so the source's are rated before they count as different. */
  private async judge(
    cells: readonly Cell[],
    types: DefinedSince,
    signal: AbortSignal,
  ): Promise<Disagreement[]> {
    const charged = await this.charge(
      cells.filter(({ source }) => source.size > 0),
      signal,
    );
    const toCharge: Cell[] = [];
    const found = cells.map((cell): Disagreement => {
      const { scopeId, source, stored, revision } = cell;
      const anew = charged.get(placeOf({ scopeId, frame: source })) ?? [{ scopeId, frame: source }];
      // Where the originals were not recorded and a module changes them, only its results can be compared.
      const blind =
        somePoint(stored, isUnjudged) && somePoint(anew, ({ provenance }) => !!provenance?.before);
      const view = blind ? resultsIn : usageIn;
      const { differences, raised, isSource } = compareUsage(view(stored), view(anew), types);
      const disagreement = { scopeId, period: source.period, revision, differences };
      if (!differences.some(({ kind }) => kind === 'more')) return disagreement;
      if (isSource) return { ...disagreement, replacement: anew.map(({ frame }) => frame) };
      if (blind)
        return {
          ...disagreement,
          differences: differences.map((each) =>
            each.kind === 'more' ? { ...each, kind: 'changed' } : each,
          ),
        };
      toCharge.push({ ...cell, source: raised });
      return disagreement;
    });
    const mixed = await this.charge(toCharge, signal);
    return found.map((each) => {
      const frames = mixed.get(placeOf({ scopeId: each.scopeId, frame: each }));
      return frames ? { ...each, replacement: frames.map(({ frame }) => frame) } : each;
    });
  }

  /** By place. The cells share their revision. */
  private async charge(cells: readonly Cell[], signal: AbortSignal): Promise<Map<string, ScopedFrame[]>> {
    if (cells.length === 0) return new Map();
    const { revision } = cells[0]!;
    const charged = await this.recharging.collected(
      cells.map(({ scopeId, source }) => ({ scopeId, frame: source })),
      cells.flatMap(({ stored }) => stored),
      { purpose: 'billing', revision, chain: await this.rating.chain(revision), signal },
    );
    return grouped(charged, placeOf);
  }
}

const NOTHING = new DataFrame({ begin: 0, end: 1 });

/** The collected points of some frames with one begin, as the rating modules got them. */
function usageIn(frames: readonly ScopedFrame[], shared?: Map<DataPoint, DataPoint>): DataFrame {
  return collectedIn(frames.map(({ frame }) => restore(frame, shared).usage));
}

function resultsIn(frames: readonly ScopedFrame[]): DataFrame {
  return collectedIn(frames.map(({ frame }) => frame));
}

function collectedIn(frames: readonly DataFrame[]): DataFrame {
  const usage = frames
    .flatMap((frame) => [...frame.entries()])
    .map(([type, points]) => [type, points.filter((point) => originOf(point) === 'collected')] as const);
  return new DataFrame((frames[0] ?? NOTHING).period, usage);
}

function somePoint(frames: readonly ScopedFrame[], test: (point: DataPoint) => boolean): boolean {
  return frames.some(({ frame }) => [...frame.entries()].some(([, points]) => points.some(test)));
}

function isUnjudged({ provenance }: DataPoint): boolean {
  return provenance?.origin === 'collected' && provenance.pricing === 'unjudged';
}

export function isInGap(
  { scopeId, period }: Disagreement,
  type: string,
  gaps: readonly FiledDoubt[],
): boolean {
  return gaps.some(
    (gap) => gap.type === type && overlaps(gap.window!, period) && gap.scopeIds!.includes(scopeId),
  );
}

/** What a source lacks in time that it cannot vouch for, it may only have forgotten. */
function withGaps(disagreement: Disagreement, gaps: readonly FiledDoubt[]): Disagreement {
  const differences = disagreement.differences.map((each): Difference =>
    each.kind !== 'more' && isInGap(disagreement, each.type, gaps) ? { ...each, kind: 'gone' } : each,
  );
  return { ...disagreement, differences };
}
