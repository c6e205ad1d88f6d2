import { FETCHER, formatTime, type Fetcher, type Finding, type Instant, type Period } from '@margay/sdk';
import { Inject, Injectable } from '@nestjs/common';
import { now } from '../common/clock';
import { examples } from '../common/wording';
import { Timetable } from '../scopes/timetable';
import { Site } from '../site/site';
import { Report } from './report';
import { UsageCheck, type SampleOrder } from './usage-check';

const MONTH = 31 * 86_400;
const MONTHS_BACK = 3;

/** Says why no usage at all was found. The scope key is blamed only when nothing else explains it. */
@Injectable()
export class SilenceCheck {
  constructor(
    private readonly site: Site,
    private readonly timetable: Timetable,
    private readonly usageCheck: UsageCheck,
    @Inject(FETCHER) private readonly fetcher: Fetcher,
  ) {}

  /** `unratedFrom` is the earliest cursor, which an import may have put before the window. */
  async run(report: Report, order: SampleOrder, unratedFrom: Instant): Promise<void> {
    const elsewhere = await this.usageElsewhere(order, unratedFrom);
    const explained = report.checks.some(
      ({ subject, findings }) =>
        subject.startsWith('collector ') && findings.some(({ severity }) => severity === 'problem'),
    );
    if (elsewhere) report.drop('no-scopes', 'metric-never-sent');
    const finding = elsewhere ?? (explained || order.scopeIds.length === 0 ? undefined : this.noUsage(order));
    if (finding) report.about('metrics').findings.push(finding);
  }

  private async usageElsewhere(order: SampleOrder, unratedFrom: Instant): Promise<Finding | undefined> {
    const { begin, end } = order.window;
    const { periodLength } = this.timetable;
    const month = Math.ceil(MONTH / periodLength) * periodLength;
    const none = `There is no usage from ${formatTime(begin)} to ${formatTime(end)}, but there is some at`;
    const ahead = await this.usageIn(
      { begin: unratedFrom, end: Math.min(begin, unratedFrom + month) },
      order,
    );
    if (ahead !== undefined) {
      const advice = 'The processor has yet to rate that.';
      return { severity: 'warning', code: 'usage-earlier', message: `${none} ${formatTime(ahead)}.`, advice };
    }
    for (let back = 0; back < MONTHS_BACK; back++) {
      const at = await this.usageIn({ begin: begin - (back + 1) * month, end: begin - back * month }, order);
      if (at === undefined) continue;
      const advice =
        'Rating starts at [collect] first_period, or else with this month. Set it earlier to bill that.';
      return {
        severity: 'problem',
        code: 'usage-before-first-period',
        message: `${none} ${formatTime(at)}.`,
        advice,
      };
    }
    const at = await this.usageIn(
      { begin: end, end: Math.min(end + month, this.timetable.alignUp(now(), end)) },
      order,
    );
    if (at === undefined) return undefined;
    const advice = 'That is rated once it is due.';
    return { severity: 'warning', code: 'usage-later', message: `${none} ${formatTime(at)}.`, advice };
  }

  /** The begin of a period with usage. What fails here is no finding: that time is not billed. */
  private async usageIn(window: Period, order: SampleOrder): Promise<number | undefined> {
    if (window.end <= window.begin) return undefined;
    const scratch = new Report();
    const listed = await scratch.attempt('', { code: '', advice: '' }, () =>
      this.fetcher.fetchScopes({ window, signal: order.signal }),
    );
    const { usage } = await this.usageCheck.run(scratch, {
      ...order,
      window,
      scopeIds: listed ?? order.scopeIds,
    });
    return usage[0]?.frame.period.begin;
  }

  private noUsage({ scopeIds }: SampleOrder): Finding {
    const label = this.site.settings.collect.scope_key;
    return {
      severity: 'problem',
      code: 'no-usage',
      message: `No metric has any usage whose label '${label}' is one of the scopes, such as ${examples(scopeIds)}.`,
      advice: 'Check that [collect] scope_key is the label in which the source keeps those ids.',
    };
  }
}
