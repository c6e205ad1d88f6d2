import { InvalidInputError } from '@margay/sdk';
import { labelsOf, placeOf, spellingOf, type Holding, type Usage } from '@margay/usage-file';
import { keyOf, type Group, type Row, type Series } from './series';

// Each check here holds a batch back, because billing it would lose charges and the file is easily mended.

/** Refuses rows that have no scope, or a name that is nearly the metric's. */
export function checkRows(usage: Usage, name: string): void {
  for (const holding of usage.layout.hasBlanks ? [] : (usage.holdings.get(name) ?? [])) {
    const [, facts] = holding.rows.scopes().find(([scopeId]) => scopeId === '') ?? [];
    if (facts) throw usage.unscoped(holding, facts[0]);
  }
  for (const [metric, [holding]] of usage.holdings) {
    if (!holding || metric === name || !isNearly(metric, name)) continue;
    const place = placeOf(holding.version.file, holding.rows.line);
    throw new InvalidInputError(
      `${place}: write the metric '${metric}' as '${name}', as the metrics file does`,
    );
  }
}

export function isNearly(one: string, other: string): boolean {
  const loosely = (text: string): string => text.normalize('NFKC').toLowerCase().replace(/\.$/, '');
  return loosely(one) === loosely(other);
}

/** Gives a check that refuses a file which has another column in place of one that the metric's other files have. */
export function renamedColumnCheck(
  usage: Usage,
  holdings: readonly Holding[],
): (series: Series, name: string, line: number) => void {
  const checked = new Map<Holding, Set<string>>();
  const firstLabels = (holding: Holding) => labelsOf(holding, holding.rows.labels);
  return ({ holding }, name, line) => {
    const names = checked.get(holding) ?? new Set();
    if (usage.layout.signature || names.has(name)) return;
    checked.set(holding, names.add(name));
    const own = firstLabels(holding);
    if (usage.findLabel(own, name) !== undefined) return;
    const other = holdings.findLast((one) => usage.findLabel(firstLabels(one), name) !== undefined);
    if (!other) return;
    const extra = Object.keys(own).filter((column) => !spellingOf(column, Object.keys(firstLabels(other))));
    if (extra.length === 0) return;
    throw new InvalidInputError(
      `${placeOf(holding.version.file, line)}: there is no column '${name}', which the metric needs and ` +
        `${other.version.file} has; this file has '${extra.join("', '")}'. Rename the column, or add an empty one`,
    );
  };
}

/** Refuses readings of several things that would be billed as one for lack of a `groupby` column. */
export class MergeCheck {
  private readonly seen = new Map<Group, Map<number, Series>>();

  add({ series, begin, line }: Row): void {
    const { group, lacking, holding, labels } = series;
    if (lacking === undefined) return;
    const byTime = this.seen.get(group) ?? new Map<number, Series>();
    const other = byTime.get(begin);
    this.seen.set(group, byTime.set(begin, series));
    if (!other || other === series || keyOf(other.labels) === keyOf(labels)) return;
    throw new InvalidInputError(
      `${placeOf(holding.version.file, line)}: there is no column '${lacking}', so this row and another of the ` +
        `same time would be billed as one. Its columns: ${Object.keys(labels).join(', ')}. Rename one, or change the metric's groupby`,
    );
  }
}
