import {
  DataPoint,
  formatTime,
  InvalidInputError,
  labelText,
  messageOf,
  RATING_MODULES,
  roundAmount,
  Series,
  type DataFrame,
  type RatingModule,
  type RatingPurpose,
  type RatingRequest,
  type ScopedFrame,
} from '@margay/sdk';
import { Inject, Injectable } from '@nestjs/common';
import { blaming } from '../common/step-failure';
import { Revisions } from '../plugins/revisions';
import { ScopeKeys } from '../scopes/scope-keys';
import { Site } from '../site/site';
import { ModuleStates } from './module-states';

/** One module in the order of rating. */
export interface ChainLink {
  readonly name: string;
  readonly module: RatingModule;
}

export interface RatingOptions {
  readonly purpose: RatingPurpose;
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

  constructor(
    site: Site,
    @Inject(RATING_MODULES) instances: readonly RatingModule[],
    private readonly states: ModuleStates,
    private readonly revisions: Revisions,
    private readonly keys: ScopeKeys,
  ) {
    this.modules = new Map(
      site.ratingModules.map(({ descriptor }, index) => [descriptor.name, instances[index]]),
    );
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
      context: { scopeId, revision, purpose: options.purpose, signal: options.signal },
    }));
    for (const { name, module } of options.chain ?? (await this.chain(revision))) {
      requests = await blaming(`rating module ${name}`, () => runModule(module, requests));
    }
    const keyAt = await this.keys.byTime();
    return requests.map(({ frame }, index) => {
      const given = frames[index]!;
      return { scopeId: given.scopeId, frame: settle(frame, given, keyAt(frame.period.begin)) };
    });
  }
}

/** Rounds the amounts, and keeps every point in its scope. */
function settle(frame: DataFrame, given: ScopedFrame, scopeKey: string): DataFrame {
  return frame.mapPoints((point, type) => {
    try {
      const series = inScope(point.series, given, scopeKey);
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

function inScope(series: Series, { scopeId, frame }: ScopedFrame, scopeKey: string): Series {
  const labelOf = ({ groupby, metadata }: Series) => labelText(groupby[scopeKey] ?? metadata[scopeKey]);
  const label = labelOf(series);
  if (scopeId === null || label === scopeId) return series;
  // A point that was pushed under another scope key came in like this.
  for (const [, point] of frame.iterPoints())
    if (point.provenance && labelOf(point.series) === label) return series;
  if (label === null) return new Series({ ...series, groupby: { ...series.groupby, [scopeKey]: scopeId } });
  throw new InvalidInputError(`a rating module moved it out of the scope '${scopeId}'`);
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
