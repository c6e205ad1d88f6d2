import { call } from '../api/client';
import { callWithProgress } from '../api/progress';
import type { Reply } from '../api/replies';
import { isoTime, spanQuery, type Span, type Time } from '../values/time';

export interface Draft {
  readonly card: string;
  /** When it takes over. Undefined for the moment at which it is applied. */
  readonly from?: Time;
}

export type Plan = Reply<'POST v2/rates/plan'>;

type SimulationLine = Reply<'POST v2/rates/simulate application/x-ndjson'>;

export type Progress = Extract<SimulationLine, { progress: unknown }>['progress'];

/** What a draft would change in the rules, and what some past usage would have cost under it. */
export interface Simulation {
  readonly draft: Draft;
  readonly span: Span;
  readonly plan: Plan;
  readonly result: Reply<'POST v2/rates/simulate'>;
}

const DIFFERENCES_SHOWN = 10;

export function bodyOf({ card, from }: Draft): object {
  return { card, from: from === undefined ? undefined : isoTime(from) };
}

export function fetchPlan(draft: Draft, signal: AbortSignal): Promise<Plan> {
  return call('v2/rates/plan', { method: 'POST', body: bodyOf(draft), signal });
}

export async function simulate(
  { span, ...draft }: Draft & { span: Span },
  signal: AbortSignal,
  onProgress: (progress: Progress) => void,
): Promise<Simulation> {
  const plan = await fetchPlan(draft, signal);
  const body = { card: draft.card, ...spanQuery(span), limit: DIFFERENCES_SHOWN };
  return { draft, span, plan, result: await callWithProgress('v2/rates/simulate', body, signal, onProgress) };
}
