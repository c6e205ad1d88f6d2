import {
  CALENDAR_LABELS,
  formatTime,
  InvalidInputError,
  NotFoundError,
  ZERO,
  type Decimal,
  type Instant,
  type Period,
  type RateCard,
  type RateCardEditor,
  type RatePlan,
} from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { Reports } from '../charges/reports';
import { OPERATOR } from '../charges/selection';
import { now } from '../common/clock';
import { grouped } from '../common/grouped';
import { Revisions } from '../plugins/revisions';
import { ModuleStates } from '../rating/module-states';
import { RatingStep, type ChainLink } from '../rating/rating-step';
import { reratingReason, Reratings } from '../rating/reratings';
import { PeriodHistory } from '../scopes/period-history';
import { ScopeKeys } from '../scopes/scope-keys';
import { Scopes } from '../scopes/scopes';
import { Tasks } from '../scopes/tasks';
import type { Timeline } from '../scopes/timeline';
import { BillingFacts } from '../site/billing-facts';
import { Site } from '../site/site';

export interface CardRequest {
  readonly text: string;
  /** The instant at which the card takes over. Default: now. */
  readonly from?: Instant;
  /** Default: the first loaded module that has a rate card. */
  readonly module?: string;
}

export interface ApplyRequest extends CardRequest {
  /** Accept a `from` in the past. */
  readonly force?: boolean;
  /** Also schedule the re-rating of what is stored since `from`. */
  readonly reprocess?: boolean;
}

export interface CardPlan extends RatePlan {
  readonly module: string;
  readonly from: Instant;
  readonly enablesModule: boolean;
  /** How many scopes have charges since `from`, which keep their prices until they are reprocessed. */
  readonly staleScopes: number;
  /** What is stored since `from`, in all scopes. */
  readonly atStake: { readonly points: number; readonly price: Decimal };
}

export interface AppliedCard extends CardPlan {
  readonly reprocessedScopes: number;
}

/** The begins of a scope's first and last period that were rated since some instant. */
interface RatedRange {
  readonly scopeId: string;
  readonly active: boolean;
  readonly start: Instant;
  readonly end: Instant;
}

/** Exports, plans and applies a rating module's prices as one document. */
@Injectable()
export class RateCards {
  constructor(
    private readonly site: Site,
    private readonly rating: RatingStep,
    private readonly states: ModuleStates,
    private readonly revisions: Revisions,
    private readonly reports: Reports,
    private readonly scopes: Scopes,
    private readonly tasks: Tasks,
    private readonly reratings: Reratings,
    private readonly history: PeriodHistory,
    private readonly keys: ScopeKeys,
    private readonly billing: BillingFacts,
  ) {}

  schema(module?: string): object {
    return this.editorOf(module).editor.schema;
  }

  async export(request: Omit<CardRequest, 'text'>): Promise<{ module: string; from: Instant; text: string }> {
    const { module, editor } = this.editorOf(request.module);
    const { from = now() } = request;
    return { module, from, text: await editor.export(from) };
  }

  async plan(request: CardRequest): Promise<CardPlan> {
    return (await this.prepare(request)).plan;
  }

  /** Changes the rules, enables the module and schedules any re-rating, all or nothing. */
  async apply(request: ApplyRequest, userId: string): Promise<AppliedCard> {
    const isPast = request.from !== undefined && request.from < now();
    const { plan, card, editor, ranges, timelines, closed } = await this.prepare(request);
    const changesSomething = plan.changes.length > 0 || plan.enablesModule;
    if (!changesSomething && !request.reprocess) return { ...plan, reprocessedScopes: 0 };
    if (isPast && !request.force) {
      throw new InvalidInputError(
        `${formatTime(card.from)} is in the past, so this needs 'force'. ` +
          "Add 'reprocess' to give the new prices to the periods that are rated already." +
          closed.map((warning) => ` ${warning}`).join(''),
      );
    }
    return this.revisions.change(async (revision) => {
      const { changes } = await editor.apply(card, userId);
      await this.states.update(plan.module, { enabled: true });
      if (!request.reprocess) return { ...plan, changes, reprocessedScopes: 0 };
      const reprocessedScopes = await this.reprocess(ranges, card.from, userId);
      await this.reratings.order(revision, card.from, timelines);
      return { ...plan, changes, reprocessedScopes };
    });
  }

  /** The modules as they would run if the card were applied at `revision`. */
  async draftChain(request: CardRequest, revision: number): Promise<{ chain: ChainLink[] } & RatePlan> {
    const { module, editor } = this.editorOf(request.module);
    const card = this.cardOf(request);
    const plan = await editor.plan(card);
    const draft = await editor.draft(card, revision);
    const links = await this.rating.chain(revision, module);
    return {
      ...plan,
      chain: links.map((link) => (link.name === module ? { ...link, module: draft } : link)),
    };
  }

  /** Which of a scope's periods re-rating from an instant reaches, if the scope is active. Rejects if it cannot be done. */
  async reach(
    from: Instant,
  ): Promise<(scopeId: string | null) => (Period & { active: boolean }) | undefined> {
    const obstacle = await this.keys.obstacle({ begin: from, end: Infinity }, 'stored');
    if (obstacle) throw new InvalidInputError(obstacle);
    const timelines = await this.history.timelines('all');
    const inactive = await this.inactiveScopes();
    return (scopeId) => {
      const timeline = scopeId === null ? undefined : timelines.get(scopeId);
      return (
        timeline && { begin: timeline.alignUp(from), end: timeline.cursor, active: !inactive.has(scopeId!) }
      );
    };
  }

  private async prepare(request: CardRequest) {
    const { module, editor } = this.editorOf(request.module);
    const card = this.cardOf(request);
    const { changes, warnings } = await editor.plan(card);
    const timelines = await this.history.timelines('all');
    const ranges = await this.ratedSince(timelines, card.from);
    const [stored] =
      ranges.length === 0 ? [] : await this.reports.totals(OPERATOR, { begin: card.from, end: now() });
    const inactive = ranges.filter(({ active }) => !active).map(({ scopeId }) => scopeId);
    const closed = await this.billing.closedMonthWarnings('all', { begin: card.from, end: Infinity });
    const plan: CardPlan = {
      module,
      from: card.from,
      changes,
      warnings: [...warnings, ...(inactive.length > 0 ? [inactiveWarning(inactive)] : []), ...closed],
      enablesModule: !(await this.states.get(module)).enabled,
      staleScopes: ranges.length,
      atStake: { points: stored?.count ?? 0, price: stored?.price ?? ZERO },
    };
    return { plan, card, editor, ranges, timelines, closed };
  }

  private async ratedSince(timelines: ReadonlyMap<string, Timeline>, from: Instant): Promise<RatedRange[]> {
    const rated = [...timelines].filter(([, { lastBegin }]) => lastBegin >= from);
    if (rated.length === 0) return [];
    const window = { begin: from, end: now() };
    const [oldest] = (await this.reports.points(OPERATOR, { ...window, offset: 0, limit: 1 })).frames;
    if (!oldest) return [];
    const charged = new Set<string | null | undefined>();
    for (const key of new Set((await this.keys.eras()).map(({ scopeKey }) => scopeKey)))
      for (const { group } of await this.reports.totals(OPERATOR, window, [key])) charged.add(group[0]);
    const inactive = await this.inactiveScopes();
    return rated
      .map(([scopeId, timeline]) => {
        const start = Math.max(timeline.alignUp(from), timeline.periodAt(oldest.frame.period.begin).begin);
        return { scopeId, active: !inactive.has(scopeId), start, end: timeline.lastBegin };
      })
      .filter(({ scopeId, start, end }) => charged.has(scopeId) && start <= end);
  }

  private async inactiveScopes(): Promise<Set<string>> {
    return new Set((await this.scopes.list({ active: [false] })).map(({ scopeId }) => scopeId));
  }

  private async reprocess(ranges: readonly RatedRange[], from: Instant, createdBy: string): Promise<number> {
    const obstacle = await this.keys.obstacle({ begin: from, end: Infinity }, 'stored');
    if (obstacle) throw new InvalidInputError(obstacle);
    const reason = reratingReason(from);
    const active = ranges.filter((range) => range.active);
    let count = 0;
    for (const alike of grouped(active, ({ start, end }) => `${start} ${end}`).values()) {
      const { start, end } = alike[0];
      const scopeIds = alike.map(({ scopeId }) => scopeId);
      count += await this.tasks.schedule({ scopeIds, start, end, reason, source: 'stored', createdBy });
    }
    return count;
  }

  private cardOf({ text, from = now() }: CardRequest): RateCard {
    const metrics = new Map<string, string[]>();
    for (const { type, groupby, metadata } of this.site.metrics) {
      const others = metrics.get(type) ?? [this.site.settings.collect.scope_key, ...CALENDAR_LABELS];
      metrics.set(type, [...groupby, ...metadata, ...others]);
    }
    return { text, from, metrics };
  }

  private editorOf(name: string | undefined): { module: string; editor: RateCardEditor } {
    for (const [module, instance] of this.rating.modules) {
      if (instance?.rateCard && (name ?? module) === module) return { module, editor: instance.rateCard };
    }
    const which = name === undefined ? '' : ` named '${name}'`;
    throw new NotFoundError(`No loaded rating module${which} has a rate card: see [rating] modules.`);
  }
}

export function inactiveWarning(scopeIds: readonly string[]): string {
  const named = scopeIds.slice(0, 20).join(', ') + (scopeIds.length > 20 ? ', ...' : '');
  return `inactive scopes are not reprocessed, so these keep their charges: ${named}`;
}
