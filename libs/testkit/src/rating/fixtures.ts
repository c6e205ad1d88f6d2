import assert from 'node:assert/strict';
import {
  DataFrame,
  DataPoint,
  stringifyJson,
  type DecimalInput,
  type Period,
  type RatingModule,
  type RatingRequest,
  type SeriesInput,
} from '@margay/sdk';
import { neverAborted, type ComponentSubject } from '../component-checks';
import { HOUR, SAMPLE_BEGIN, SAMPLE_SCOPES } from '../sample-usage';

export interface RatingSubject extends ComponentSubject<RatingModule> {
  /** Kinds of usage that the module has rules for. The suite adds quantities, earlier prices and `project_id`. */
  readonly usage: readonly (SeriesInput & { readonly type: string })[];
  /** The price that the point must leave with, worked out apart from the module. */
  expectedPrice(point: DataPoint, type: string, scopeId: string | null, period: Period): DecimalInput;
  /** The revision of the rules to rate by. Default: 0. */
  readonly revision?: number;
}

// Amounts that a double, or rounding before the last module, would change.
const AMOUNTS = [
  { qty: '3', price: '0' },
  { qty: '0', price: '0' },
  { qty: '0.1', price: '0.2' },
  { qty: '123456789012.123456789012345678', price: '0' },
  { qty: '0.000000000000000001', price: '1000000.0000000000000000005' },
];

export function sampleRequest(subject: RatingSubject, scopeId: string | null, hour = 0): RatingRequest {
  assert.ok(subject.usage.length > 0, 'the subject must name at least one kind of usage');
  const begin = SAMPLE_BEGIN + hour * HOUR;
  const usage = subject.usage.map(({ type, ...series }) => {
    const points = AMOUNTS.slice(hour).map((amounts, sample) => {
      const groupby = { ...series.groupby, project_id: scopeId ?? undefined, sample: String(sample) };
      return new DataPoint({ ...series, groupby, ...amounts });
    });
    return [type, points] as const;
  });
  const revision = subject.revision ?? 0;
  const context = { scopeId, revision, purpose: 'billing', signal: neverAborted() } as const;
  return { frame: new DataFrame({ begin, end: begin + HOUR }, usage), context };
}

/** Two periods of each sample scope. */
export function sampleRequests(subject: RatingSubject): RatingRequest[] {
  return [0, 1].flatMap((hour) => SAMPLE_SCOPES.map((scopeId) => sampleRequest(subject, scopeId, hour)));
}

export async function rateInTurn(
  module: RatingModule,
  requests: readonly RatingRequest[],
): Promise<DataFrame[]> {
  const frames: DataFrame[] = [];
  for (const { frame, context } of requests) frames.push(await module.rate(frame, context));
  return frames;
}

export function expectedFrame(subject: RatingSubject, { frame, context }: RatingRequest): DataFrame {
  return frame.mapPoints((point, type) =>
    point.setPrice(subject.expectedPrice(point, type, context.scopeId, frame.period)),
  );
}

/** A line for each point. Metadata is left out unless asked for, since a module may add to it. */
export function pointLines(frames: readonly DataFrame[], withMetadata = false): string[] {
  return frames.flatMap((frame, index) =>
    [...frame.iterPoints()].map(([type, { groupby, metadata, qty, price }]) =>
      stringifyJson({
        frame: index,
        type,
        qty,
        price,
        groupby: Object.entries(groupby).sort(),
        metadata: withMetadata ? Object.entries(metadata).sort() : undefined,
      }),
    ),
  );
}
