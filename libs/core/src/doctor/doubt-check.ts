import {
  chunks,
  formatTime,
  type Collector,
  type Doubt,
  type Finding,
  type Period,
  type Review,
} from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { grouped } from '../common/grouped';
import { joined } from '../common/periods';
import { examples } from '../common/wording';
import { Notices } from '../notices/notices';
import { extentText, placeText } from '../notices/views';
import { PluginRegistry } from '../plugins/plugin-registry';
import { Timetable } from '../scopes/timetable';
import { subjectOf, type Report } from './report';
import type { Reading } from './usage-check';

const PERIODS_IN_A_QUESTION = 168;
const WINDOWS_NAMED = 3;
const FAILED = { code: 'diagnosis-failed', advice: 'What it doubts could not be asked.' };

export interface DoubtOrder extends Omit<Review, 'metrics'> {
  /** Of the collectors that can be reached. */
  readonly readings: readonly Reading[];
  /** What lies before this is rated, so its gaps are notices already. */
  readonly unratedFrom: number;
}

/** Lists the open notices, and those that the next run would open. */
@Injectable()
export class DoubtCheck {
  constructor(
    private readonly plugins: PluginRegistry,
    private readonly notices: Notices,
    private readonly timetable: Timetable,
  ) {}

  async run(report: Report, order: DoubtOrder): Promise<void> {
    const { notices } = await this.notices.list({ statuses: ['open', 'accepted'] });
    for (const [descriptor, readings] of grouped(order.readings, ({ collector }) => collector)) {
      const { facts, findings } = report.about(subjectOf(descriptor));
      const plugin = this.plugins.started.find((started) => started.descriptor === descriptor);
      const collector = plugin?.instance as Collector;
      if (!collector.vouch) facts.push('has no witness, so time without data is billed as idle');
      await report.attempt(subjectOf(descriptor), FAILED, async () => {
        findings.push(...(await this.askWitness(collector, readings, order)));
        const standing = await collector.doubts?.({
          ...order,
          metrics: readings.map(({ metric }) => metric),
        });
        const told = new Set(findings.map(({ code }) => code));
        const fresh = (standing ?? []).filter(
          ({ code, message }) => !told.has(code) && !notices.some((notice) => notice.message === message),
        );
        findings.push(...fresh.map(standingFinding));
      });
    }
    const open = notices.filter(({ status }) => status === 'open');
    if (open.length === 0) report.about('notices').facts.push('none is open');
    for (const notice of open) {
      const { id, basis, code, message, advice } = notice;
      report.about(`notice ${id}`).findings.push({
        severity: basis === 'gap' ? 'problem' : 'warning',
        ...{ code, message: `${message} (${extentText(notice)})`, advice },
      });
    }
  }

  private async askWitness(
    collector: Collector,
    readings: readonly Reading[],
    order: DoubtOrder,
  ): Promise<Finding[]> {
    const gaps: (Doubt & { window: Period })[] = [];
    const blind = new Map<string, string>();
    const seen = new Set<string>();
    for (const periods of chunks(this.timetable.periods(order.window), PERIODS_IN_A_QUESTION)) {
      const batch = {};
      for (const { metric } of readings) {
        const testimony = await collector.vouch?.({ metric, periods, batch, signal: order.signal });
        if (testimony?.witnessed === false) blind.set(metric.type, testimony.advice);
        else seen.add(metric.type);
        if (testimony?.witnessed)
          gaps.push(...testimony.gaps.filter(({ window }) => window.end > order.unratedFrom));
      }
    }
    for (const type of seen) blind.delete(type);
    const causes = grouped(gaps, ({ code, subject }) => `${code} ${subject}`);
    return [...[...causes.values()].map(gapFinding), ...noWitness(blind)];
  }
}

function gapFinding(gaps: readonly (Doubt & { window: Period })[]): Finding {
  const { code, message, advice } = gaps.at(-1)!;
  const windows = joined(gaps.map(({ window }) => window));
  const named = windows
    .slice(0, WINDOWS_NAMED)
    .map(({ begin, end }) => `from ${formatTime(begin)} to ${formatTime(end)}`);
  const more = windows.length > named.length ? ` and ${windows.length - named.length} more` : '';
  return { severity: 'problem', code, message: `${message} (${named.join(', ')}${more})`, advice };
}

/** `blind` gives the advice for each type. */
function noWitness(blind: ReadonlyMap<string, string>): Finding[] {
  const [advice] = blind.values();
  if (advice === undefined) return [];
  const message = `Nothing tells an outage of the source from idleness for ${examples([...blind.keys()])}.`;
  return [{ severity: 'warning', code: 'no-witness', message, advice }];
}

function standingFinding({ code, message, advice, count, place }: Doubt): Finding {
  const details = [count !== undefined && `${count} in all`, place && placeText(place)].filter(Boolean);
  return {
    severity: 'warning',
    code,
    message: details.length > 0 ? `${message} (${details.join('; ')})` : message,
    advice,
  };
}
