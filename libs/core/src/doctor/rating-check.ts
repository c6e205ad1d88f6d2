import type { ScopedFrame } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { now } from '../common/clock';
import { Revisions } from '../plugins/revisions';
import { ModuleStates } from '../rating/module-states';
import { RatingStep } from '../rating/rating-step';
import { coverageOf } from '../rating/unpriced';
import { BillingFacts } from '../site/billing-facts';
import { Site } from '../site/site';
import { unpriced, zeroBill, type Priced } from './price-findings';
import type { Report } from './report';
import type { Sample } from './usage-check';

const YEAR = 365 * 86_400;

const RATING_FAILED = {
  code: 'rating-failed',
  advice: 'A scope is not billed while a module fails on its usage.',
};

/** Rates the sampled usage with the enabled modules, and stores nothing. */
@Injectable()
export class RatingCheck {
  constructor(
    private readonly site: Site,
    private readonly states: ModuleStates,
    private readonly revisions: Revisions,
    private readonly rating: RatingStep,
    private readonly billing: BillingFacts,
  ) {}

  /** Without those that cannot be disabled, which set no prices. */
  async enabledModules(): Promise<string[]> {
    const enabled = (await this.states.list()).filter((state) => state.enabled).map(({ name }) => name);
    return this.switchable().filter((name) => enabled.includes(name));
  }

  async run(report: Report, { readings, usage }: Sample, signal: AbortSignal): Promise<void> {
    const { facts, findings } = report.about('rating');
    const enabled = await this.enabledModules();
    const rated = (await report.attempt('rating', RATING_FAILED, () => this.rate(usage, signal))) ?? [];
    const points = rated.flatMap(({ frame }) => [...frame.iterPoints()].map(([, point]) => point));
    const priced = rated.flatMap(({ frame, byPlan }) =>
      [...frame.iterPoints()].filter(([type, point]) => !point.price.isZero() || byPlan.covers(point, type)),
    ).length;
    if (enabled.length === 0 && priced === 0) {
      const [name = 'hashmap'] = this.switchable();
      findings.push({
        severity: 'problem',
        code: 'no-module-enabled',
        message: 'No rating module that sets prices is enabled, so all usage costs zero.',
        advice: `Enable one with: margay module enable ${name}`,
      });
      return;
    }
    if (points.length > 0) facts.push(`${priced} of ${points.length} sampled points have a price`);
    const silent = [...this.rating.modules].flatMap(([name, module]) =>
      !module?.coverage && (enabled.includes(name) || !this.switchable().includes(name)) ? name : [],
    );
    const told = report.checks
      .flatMap((check) => check.findings)
      .filter(({ code }) => code === 'rules-start-late');
    const found = [...new Set(readings.map(({ metric }) => metric.type))].flatMap((type) => {
      const own = unpriced(type, rated, silent);
      const known = told.some(({ message }) => message.includes(`'${type}'`));
      report
        .about(`metric ${type}`)
        .findings.push(...own.filter(({ code }) => !known || code !== 'rules-start-late'));
      return own;
    });
    if (points.length > 0 && priced === 0) findings.push(zeroBill(found, silent));
  }

  private switchable(): string[] {
    return this.site.ratingModules.flatMap(({ descriptor }) =>
      descriptor.alwaysEnabled ? [] : descriptor.name,
    );
  }

  private async rate(usage: readonly ScopedFrame[], signal: AbortSignal): Promise<Priced[]> {
    const revision = await this.revisions.current();
    const chain = await this.rating.chain(revision);
    const hasPlanPrice = await this.billing.planPrices();
    const priced: Priced[] = [];
    const rated = await this.rating.rate(usage, { purpose: 'diagnosis', revision, signal });
    for (const { scopeId, frame } of rated) {
      const { begin, end } = frame.period;
      const at = (time: number) =>
        coverageOf(chain, { begin: time, end: time + end - begin }, { scopeId, revision, signal });
      priced.push({
        scopeId,
        frame,
        byPlan: { covers: ({ series }, type) => hasPlanPrice(scopeId, type, series, begin) },
        coverage: await at(begin),
        later: [...(await at(now())), ...(await at(now() + YEAR))],
      });
    }
    return priced;
  }
}
