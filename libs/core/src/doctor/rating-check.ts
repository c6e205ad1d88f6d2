import type { ScopedFrame } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { Revisions } from '../plugins/revisions';
import { ModuleStates } from '../rating/module-states';
import { RatingStep } from '../rating/rating-step';
import { coverageOf } from '../rating/unpriced';
import { Site } from '../site/site';
import type { Report } from './report';
import type { Sample } from './usage-check';
import { unpriced, zeroBill, type Priced } from './usage-findings';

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
    const priced = points.filter(({ price }) => !price.isZero()).length;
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
    if (points.length > 0 && priced === 0) findings.push(zeroBill());
    for (const type of new Set(readings.map(({ metric }) => metric.type))) {
      report.about(`metric ${type}`).findings.push(...unpriced(type, rated));
    }
  }

  private switchable(): string[] {
    return this.site.ratingModules.flatMap(({ descriptor }) =>
      descriptor.alwaysEnabled ? [] : descriptor.name,
    );
  }

  private async rate(usage: readonly ScopedFrame[], signal: AbortSignal): Promise<Priced[]> {
    const revision = await this.revisions.current();
    const chain = await this.rating.chain(revision);
    const priced: Priced[] = [];
    for (const { scopeId, frame } of await this.rating.rate(usage, { revision, signal })) {
      const coverage = await coverageOf(chain, frame.period, { scopeId, revision, signal });
      priced.push({ scopeId, frame, coverage });
    }
    return priced;
  }
}
