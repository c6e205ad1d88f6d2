import {
  FETCHER,
  formatTime,
  messageOf,
  monthOf,
  type Component,
  type Examination,
  type Fetcher,
  type Period,
  type Plugin,
} from '@margay/sdk';
import { Inject, Injectable, type OnModuleInit } from '@nestjs/common';
import { queueOptions, reachAnyBroker } from '../cluster/queue-options';
import { now } from '../common/clock';
import { withDeadline } from '../common/deadline';
import { counted, examples } from '../common/wording';
import { PluginRegistry } from '../plugins/plugin-registry';
import { SkipStep } from '../rating/skip-step';
import { ImportGuard } from '../scopes/import-guard';
import { Scopes } from '../scopes/scopes';
import { Timetable } from '../scopes/timetable';
import { Site } from '../site/site';
import { DoubtCheck } from './doubt-check';
import { RatingCheck } from './rating-check';
import { Report, subjectOf, type Check } from './report';
import { progressFindings } from './scope-findings';
import { SilenceCheck } from './silence-check';
import { UsageCheck, type Sample } from './usage-check';
import { everRising } from './usage-findings';

const HEALTH_SECONDS = 30;

const UNREACHABLE = {
  code: 'unreachable',
  advice: 'Check that it is there, and the options that lead to it.',
};
const FETCH_FAILED = { code: 'fetch-failed', advice: 'No new scope is found until this is put right.' };
const DIAGNOSIS_FAILED = { code: 'diagnosis-failed', advice: 'Some causes could not be looked for.' };

/** Tries a configuration on its real services, and says why a bill is or will be empty. It rates nothing for good. */
@Injectable()
export class Doctor implements OnModuleInit {
  constructor(
    private readonly site: Site,
    private readonly plugins: PluginRegistry,
    private readonly scopes: Scopes,
    private readonly timetable: Timetable,
    private readonly usageCheck: UsageCheck,
    private readonly ratingCheck: RatingCheck,
    private readonly silenceCheck: SilenceCheck,
    private readonly doubtCheck: DoubtCheck,
    private readonly importGuard: ImportGuard,
    private readonly skipStep: SkipStep,
    @Inject(FETCHER) private readonly fetcher: Fetcher,
  ) {}

  /** A faulty skip expression stops a processor's start, so it must stop this one. */
  onModuleInit(): Promise<void> {
    return this.skipStep.check();
  }

  /** `span` narrows the time that is looked at, which by default is all that a new scope would be billed for. */
  async examine(span: Partial<Period>, signal: AbortSignal): Promise<Check[]> {
    const report = new Report();
    const objection = await this.importGuard.objection();
    if (objection) report.about('import').findings.push(objection);
    const window = this.windowOf(span, report);
    const down = await this.checkServices(report, signal);
    const scopeIds = down.has(this.site.fetcher.descriptor) ? [] : await this.fetch(report, window, signal);
    const known = await this.scopes.list();
    report.about('scopes').facts.push(`${counted(known.length, 'scope')} known from earlier runs`);
    report.about('scopes').findings.push(...progressFindings(known, this.site.settings));

    const billed = new Set([
      ...scopeIds,
      ...known.filter(({ active }) => active).map(({ scopeId }) => scopeId),
    ]);
    const order = { window, scopeIds: [...billed], down, signal };
    const sample = await this.usageCheck.run(report, order);
    await this.askPlugins(report, sample, down, { window, scopeIds, usage: sample.usage, signal });
    const cursors = known
      .filter(({ active }) => active)
      .map(({ lastProcessed }) => lastProcessed + this.timetable.periodLength);
    const unratedFrom = cursors.length === 0 ? window.begin : cursors.reduce((a, b) => Math.min(a, b));
    if (sample.silent) await this.silenceCheck.run(report, order, unratedFrom);
    this.findCounters(report, sample);
    await this.ratingCheck.run(report, sample, signal);
    await this.doubtCheck.run(report, {
      ...order,
      readings: sample.readings.filter(({ collector }) => !down.has(collector)),
      unratedFrom,
    });
    return report.checks;
  }

  private windowOf(span: Partial<Period>, report: Report): Period {
    const first = this.site.settings.collect.first_period ?? monthOf(now()).begin;
    const begin = this.timetable.alignUp(span.begin ?? first, first);
    const count = this.timetable.count(begin, this.timetable.lastDueBegin(span.end));
    const window = { begin, end: begin + count * this.timetable.periodLength };
    const { facts, findings } = report.about('periods');
    if (count > 0) facts.push(`${count} due, from ${formatTime(begin)} to ${formatTime(window.end)}`);
    else {
      findings.push({
        severity: 'warning',
        code: 'nothing-due',
        message: `The period at ${formatTime(begin)} is not due before ${formatTime(begin + this.timetable.delay)}.`,
        advice: 'Wait, or set [collect] first_period to an earlier time.',
      });
    }
    return window;
  }

  /** Gives the plugins whose service cannot be used. */
  private async checkServices(report: Report, parent: AbortSignal): Promise<Set<Plugin>> {
    const deadline = { parent, seconds: HEALTH_SECONDS, reason: `no answer within ${HEALTH_SECONDS} s` };
    const down = new Set<Plugin>();
    const checks = this.plugins.started.map(async ({ descriptor, instance }) => {
      if (!instance.checkHealth) return;
      const healthy = await report.attempt(subjectOf(descriptor), UNREACHABLE, async () => {
        await withDeadline(deadline, (signal) => instance.checkHealth?.(signal));
        return true;
      });
      if (healthy) report.about(subjectOf(descriptor)).facts.push('reachable');
      else down.add(descriptor);
    });
    await Promise.all([...checks, this.checkBroker(report)]);
    return down;
  }

  private async checkBroker(report: Report): Promise<void> {
    const queue = queueOptions(this.site.settings);
    if (!queue) return;
    const { facts, findings } = report.about('broker');
    await reachAnyBroker(queue).then(
      () => facts.push('reachable'),
      (error) => {
        const advice = 'Rating goes on without it, a little later. Check [DEFAULT] transport_url.';
        findings.push({ severity: 'warning', code: UNREACHABLE.code, message: messageOf(error), advice });
      },
    );
  }

  private async fetch(report: Report, { begin }: Period, signal: AbortSignal): Promise<string[]> {
    const { descriptor } = this.site.fetcher;
    const window = { begin: Math.min(begin, now() - 1), end: now() };
    const subject = subjectOf(descriptor);
    const listed = await report.attempt(subject, FETCH_FAILED, () =>
      this.fetcher.fetchScopes({ window, signal }),
    );
    const scopeIds = [...new Set(listed)].sort();
    const { facts, findings } = report.about(subject);
    if (scopeIds.length > 0) facts.push(`lists ${counted(scopeIds.length, 'scope')}: ${examples(scopeIds)}`);
    else if (listed) {
      const advice = `Check the options in [fetcher_${descriptor.name}].`;
      findings.push({
        severity: 'problem',
        code: 'no-scopes',
        message: 'It lists no scope to bill.',
        advice,
      });
    }
    return scopeIds;
  }

  private async askPlugins(
    report: Report,
    { readings }: Sample,
    down: ReadonlySet<Plugin>,
    examination: Omit<Examination, 'metrics'>,
  ): Promise<void> {
    const enabled = await this.ratingCheck.enabledModules();
    for (const { descriptor, instance } of this.plugins.started) {
      const idle = descriptor.kind === 'rating' && !enabled.includes(descriptor.name);
      const blind = descriptor.kind === 'collector' && examination.window.end === examination.window.begin;
      if (idle || blind || down.has(descriptor)) continue;
      const own = readings.filter(
        ({ collector }) => descriptor.kind !== 'collector' || collector === descriptor,
      );
      if (own.length === 0 && descriptor.kind !== 'fetcher') continue;
      const component: Component = instance;
      if (!component.diagnose) continue;
      const findings = await report.attempt(subjectOf(descriptor), DIAGNOSIS_FAILED, () =>
        component.diagnose?.({ ...examination, metrics: own.map(({ metric }) => metric) }),
      );
      report.about(subjectOf(descriptor)).findings.push(...(findings ?? []));
    }
  }

  /** Last, since a collector may have known a counter by better means than its values. */
  private findCounters(report: Report, { readings, usage }: Sample): void {
    const told = report.checks
      .flatMap(({ findings }) => findings)
      .filter(({ code }) => code === 'counter-as-gauge');
    for (const { metric } of readings) {
      if (told.some(({ message }) => message.includes(`'${metric.name}'`))) continue;
      report.about(`metric ${metric.type}`).findings.push(...everRising(metric, usage));
    }
  }
}
