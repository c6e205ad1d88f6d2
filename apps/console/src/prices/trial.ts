import { ApiError, call, parseExact, send, type Page } from '../api/client';
import type { Amount } from '../values/amounts';
import { isoTime, spanQuery, type Span, type Time } from '../values/time';

export interface Draft {
  readonly card: string;
  /** When it takes over. Undefined for the moment at which it is applied. */
  readonly from?: Time;
}

export interface Plan {
  readonly changes: readonly { type: string; subject: string; before: string | null; after: string | null }[];
  readonly warnings: readonly string[];
  readonly module: string;
  readonly enables_module: boolean;
  readonly stale_scopes: Amount;
}

interface Difference {
  readonly old: Amount;
  readonly new: Amount;
  readonly difference: Amount;
}

export interface Simulation extends Difference, Page<Difference & { scope_id: string | null; type: string }> {
  readonly points: Amount;
}

export interface Progress {
  readonly points: Amount;
  readonly total: Amount;
}

/** What a draft would change in the rules, and what some past usage would have cost under it. */
export interface Trial {
  readonly draft: Draft;
  readonly span: Span;
  readonly plan: Plan;
  readonly simulation: Simulation;
}

const MOVERS_SHOWN = 10;

export function bodyOf({ card, from }: Draft): object {
  return { card, from: from === undefined ? undefined : isoTime(from) };
}

export function fetchPlan(draft: Draft, signal: AbortSignal): Promise<Plan> {
  return call('v2/rates/plan', { method: 'POST', body: bodyOf(draft), signal });
}

export async function tryDraft(
  draft: Draft,
  span: Span,
  signal: AbortSignal,
  onProgress: (progress: Progress) => void,
): Promise<Trial> {
  const plan = await fetchPlan(draft, signal);
  const body = { card: draft.card, ...spanQuery(span), limit: MOVERS_SHOWN, progress: true };
  for await (const line of linesOf(await send('v2/rates/simulate', { method: 'POST', body, signal }))) {
    const { progress, result } = parseExact<{ progress?: Progress; result?: Simulation }>(line);
    if (result) return { draft, span, plan, simulation: result };
    if (progress) onProgress(progress);
  }
  throw new ApiError(0, "The simulation broke off. The server's log has the reason.");
}

/** A reply that breaks off just ends. */
async function* linesOf({ body }: Response): AsyncGenerator<string> {
  const reader = body?.pipeThrough(new TextDecoderStream()).getReader();
  for (let rest = ''; ;) {
    const chunk = await reader?.read().catch(() => undefined);
    if (chunk?.value === undefined) return;
    const lines = (rest + chunk.value).split('\n');
    rest = lines.pop() ?? '';
    yield* lines;
  }
}
