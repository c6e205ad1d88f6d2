import { Pacer, ZERO } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { grouped } from '../../common/grouped';
import { monthsBetween, type Month } from '../../common/months';
import { sum } from '../arithmetic/money';
import { Assessor, type Assessment } from '../drafts/assessor';
import type { Books } from '../records/books';
import { CoverageReader } from './coverage';
import { forecastOver, project, type Coverage, type MonthSpend } from './forecast';
import { spendOf, type Scenario } from './spend';
import { isSpan, monthsCounted, type BudgetRef, type Standing } from './standing';

/** One budget in one of its months. */
interface Reading extends MonthSpend, Pick<Standing, 'members' | 'rated' | 'doubted'> {
  readonly month: Month;
  /** Kept for the budget's own month only. */
  readonly scenario?: Scenario;
}

/** Works out how budgets stand, with one assessment for each month however many they are. */
@Injectable()
export class BudgetReader {
  constructor(
    private readonly assessor: Assessor,
    private readonly coverage: CoverageReader,
  ) {}

  /** Those that `projects` refuses get no forecast. */
  async read(
    books: Books,
    refs: readonly BudgetRef[],
    projects: (ref: BudgetRef) => boolean = () => true,
  ): Promise<Standing[]> {
    const pacer = new Pacer(books.signal);
    const readings = new Map(refs.map((ref): [BudgetRef, Reading[]] => [ref, []]));
    const byMonth = grouped(
      refs.flatMap((ref) => monthsCounted(ref).map((month) => ({ ref, month }))),
      ({ month }) => month,
    );
    for (const month of [...byMonth.keys()].sort()) {
      const own = byMonth.get(month)!.map(({ ref }) => ref);
      const assessed = await this.assessor.assess(books, month, [
        ...new Set(own.map(({ account }) => account)),
      ]);
      const window = books.calendar.boundsOf(month);
      const scopes = [...assessed.values()].flatMap(({ scopes }) => scopes.map(({ scope }) => scope));
      const coverage = await this.coverage.read(window, scopes, books.signal);
      await pacer.map(own, (ref) => {
        const assessment = assessed.get(ref.account);
        if (!assessment) return;
        const scenario = scenarioOf(assessment, window.end - window.begin);
        const members = assessment.scopes.map(({ scope }) => scope);
        const parts = coverageOf(members, coverage, assessment.closure !== undefined);
        const future = projects(ref) ? project(scenario, parts, window.end) : null;
        const spendIn = (some: Scenario) => (assessment.billable ? spendOf(ref.budget, some) : ZERO);
        const counted = members.filter((scope) => ref.budget.scopes?.includes(scope) ?? true);
        readings.get(ref)!.push({
          ...{ month, members: counted, spent: spendIn(scenario), forecast: future && spendIn(future) },
          rated: ratedOf(counted.flatMap((scope) => parts.get(scope) ?? [])),
          doubted: assessment.obstacles.some(({ code }) => code === 'notice'),
          scenario: month === ref.month ? scenario : undefined,
        });
      });
    }
    return pacer.map(readings, ([ref, months]) => standingOf(ref, months));
  }
}

function scenarioOf({ terms, scopes, ledger }: Assessment, monthSeconds: number): Scenario {
  const share = sum(ledger.lines, ({ kind, amount }) => (kind === 'share' ? amount : ZERO));
  return { terms, monthSeconds, ledger, share, usage: scopes.flatMap(({ usage }) => usage) };
}

function coverageOf(scopes: readonly string[], all: ReadonlyMap<string, Coverage>, closed: boolean) {
  const own = new Map<string, Coverage>();
  for (const scope of scopes) {
    const part = all.get(scope);
    if (part) own.set(scope, closed ? { ...part, ended: true } : part);
  }
  return own;
}

/** A scope that has ended holds nothing back. */
function ratedOf(parts: readonly Coverage[]): Standing['rated'] {
  if (parts.length === 0) return null;
  const most = parts.reduce((latest, { end }) => Math.max(latest, end), 0);
  return {
    most,
    least: parts.reduce((first, { end, ended }) => (ended ? first : Math.min(first, end)), most),
  };
}

function standingOf(ref: BudgetRef, months: readonly Reading[]): Standing {
  const last = months.at(-1)!;
  const scenario = last.scenario!;
  const { party, currency } = scenario.terms;
  const digits = Number(scenario.terms.digits);
  const toCome = isSpan(ref.budget) ? monthsBetween(ref.month, ref.budget.until).length - 1 : 0;
  return {
    ...{ ...ref, party, currency, digits, months, scenario, rated: last.rated },
    spent: sum(months, ({ spent }) => spent),
    forecast: forecastOver(months, toCome, digits),
    members: [...new Set(months.flatMap(({ members }) => members))],
    doubted: months.some(({ doubted }) => doubted),
  };
}
