import {
  DataFrame,
  DataPoint,
  formatTime,
  InvalidInputError,
  labelText,
  messageOf,
  RATING_MODULES,
  roundAmount,
  Series,
  ZERO,
  type RatingModule,
  type RatingRequest,
  type ScopedFrame,
} from '@margay/sdk';
import { Inject, Injectable } from '@nestjs/common';
import { blaming } from '../common/step-failure';
import { Revisions } from '../plugins/revisions';
import { Site } from '../site/site';
import { ModuleStates } from './module-states';

/** One module in the order of rating. */
export interface ChainLink {
  readonly name: string;
  readonly module: RatingModule;
}

export interface RatingOptions {
  /** Default: the current one. */
  readonly revision?: number;
  /** Stand-ins for the enabled modules, to try a draft or to watch them. */
  readonly chain?: readonly ChainLink[];
  readonly signal: AbortSignal;
}

/** Prices frames with the enabled modules. The pipeline and quotes both come through here. */
@Injectable()
export class RatingStep {
  /** The loaded modules by name, enabled or not. */
  readonly modules: ReadonlyMap<string, RatingModule | undefined>;
  private readonly scopeKey: string;
  private readonly metricTypes: ReadonlySet<string>;

  constructor(
    site: Site,
    @Inject(RATING_MODULES) instances: readonly RatingModule[],
    private readonly states: ModuleStates,
    private readonly revisions: Revisions,
  ) {
    this.modules = new Map(
      site.ratingModules.map(({ descriptor }, index) => [descriptor.name, instances[index]]),
    );
    this.scopeKey = site.settings.collect.scope_key;
    this.metricTypes = new Set(site.metrics.map(({ type }) => type));
  }

  /** The modules that run at `revision`, in their order, as if `alsoEnabled` were among them. */
  async chain(revision: number, alsoEnabled?: string): Promise<ChainLink[]> {
    const names = await this.states.runningOrder(revision, alsoEnabled);
    return names.map((name) => ({ name, module: this.modules.get(name) as RatingModule }));
  }

  /** The same frames, in the same order, with their final prices. */
  async rate(frames: readonly ScopedFrame[], options: RatingOptions): Promise<ScopedFrame[]> {
    const revision = options.revision ?? (await this.revisions.current());
    let requests: readonly RatingRequest[] = frames.map(({ scopeId, frame }) => ({
      frame,
      context: { scopeId, revision, signal: options.signal },
    }));
    for (const { name, module } of options.chain ?? (await this.chain(revision))) {
      requests = await blaming(`rating module ${name}`, () => runModule(module, requests));
    }
    return requests.map(({ frame, context: { scopeId } }) => ({
      scopeId,
      frame: this.settle(frame, scopeId),
    }));
  }

  /**
   * Rates stored frames anew. Points of a type that is no metric were pushed with their prices, such
   * as a fee: they keep them unless the rules now give that type one.
   */
  async rateAgain(stored: readonly ScopedFrame[], options: RatingOptions): Promise<ScopedFrame[]> {
    const rated = await this.rate(stored.map(withoutPrices), options);
    return rated.map(({ scopeId, frame }, index) => {
      const usage = [...frame.entries()].map(([type, points]) => {
        const pushed = !this.metricTypes.has(type) && points.every(({ price }) => price.isZero());
        const before = pushed ? stored[index]?.frame.points(type) : undefined;
        return [type, before?.length ? before : points] as const;
      });
      return { scopeId, frame: new DataFrame(frame.period, usage) };
    });
  }

  /** Rounds the amounts, and keeps every point in its scope. */
  private settle(frame: DataFrame, scopeId: string | null): DataFrame {
    return frame.mapPoints((point, type) => {
      try {
        const series = scopeId === null ? point.series : this.inScope(point.series, scopeId);
        const qty = roundAmount(point.qty);
        const price = roundAmount(point.price);
        const unchanged = series === point.series && qty === point.qty && price === point.price;
        return unchanged ? point : new DataPoint({ series, qty, price });
      } catch (cause) {
        const where = `${type} ${point.series.key} at ${formatTime(frame.period.begin)}`;
        throw new InvalidInputError(`the point ${where}: ${messageOf(cause)}`, { cause });
      }
    });
  }

  private inScope(series: Series, scopeId: string): Series {
    const label = labelText(series.groupby[this.scopeKey] ?? series.metadata[this.scopeKey]);
    if (label === scopeId) return series;
    if (label === null)
      return new Series({ ...series, groupby: { ...series.groupby, [this.scopeKey]: scopeId } });
    throw new InvalidInputError(`a rating module moved it out of the scope '${scopeId}'`);
  }
}

/** Stored points as they were before rating. */
export function withoutPrices({ scopeId, frame }: ScopedFrame): ScopedFrame {
  return { scopeId, frame: frame.mapPoints((point) => point.setPrice(ZERO)) };
}

async function runModule(module: RatingModule, requests: readonly RatingRequest[]): Promise<RatingRequest[]> {
  const frames: DataFrame[] = [];
  if (module.rateBatch) for (const frame of await module.rateBatch(requests)) frames.push(frame);
  else for (const { frame, context } of requests) frames.push(await module.rate(frame, context));

  return requests.map(({ frame: { period }, context }, index) => {
    const frame = frames[index];
    if (
      typeof frame?.mapPoints === 'function' &&
      frame.period.begin === period.begin &&
      frame.period.end === period.end
    ) {
      return { frame, context };
    }
    throw new Error(`it gave no frame for the period at ${formatTime(period.begin)}`);
  });
}
