import {
  CALENDAR_LABELS,
  formatTime,
  fromLimbs,
  groupValue,
  TooLargeError,
  TotalAccumulator,
  ZERO,
  type Instant,
  type Series,
  type Total,
  type TotalQuery,
} from '@margay/sdk';
import { cloudKittyAmount, cloudKittyRows } from './cloudkitty-points';
import { fieldRef, numberText, quoteName, type Cell, type Parameters } from './influxql';
import {
  DETAILS_FIELD,
  fieldName,
  LIMB_DIGITS,
  LIMBS,
  MAX_POINTS_IN_SUM,
  MEASUREMENT,
  tagOfKey,
  tagText,
  VARIANT_TAG,
  type Tags,
} from './layout';
import type { Selection } from './selection';
import { decodeSeries } from './series-codec';
import type { Server } from './server';

export interface Grouping extends Pick<TotalQuery, 'groupby' | 'byPeriod' | 'maxGroups'> {
  /** Leave the amounts at zero. */
  readonly countOnly?: boolean;
}

type Outcome = 'done' | 'has-cloudkitty-points' | 'needs-details' | 'too-many-points';

/** Exact sums. The server adds the limbs for each set of tags, and labels that are not tags are resolved here. */
export async function readTotals(server: Server, selection: Selection, grouping: Grouping): Promise<Total[]> {
  if (selection.isEmpty) return [];
  const keys = [...new Set([...grouping.groupby, ...selection.filters.keys()])];
  const likelyTags = keys.every(
    (key) => selection.isAlwaysTag(key) || CALENDAR_LABELS.some((name) => name === key),
  );
  let pass = new Pass(server, selection, grouping, keys, !likelyTags);
  let outcome = await pass.addServerSums();
  if (outcome === 'needs-details') {
    pass = new Pass(server, selection, grouping, keys, true);
    outcome = await pass.addServerSums();
  }
  if (outcome === 'too-many-points') return readInHalves(server, selection, grouping);
  if (outcome === 'has-cloudkitty-points') await pass.addCloudKittyPoints();
  return pass.sums.totals();
}

async function readInHalves(server: Server, selection: Selection, grouping: Grouping): Promise<Total[]> {
  const middle = Math.floor((selection.begin + selection.end) / 2);
  if (middle === selection.begin) {
    throw new TooLargeError(
      `a group has more than ${MAX_POINTS_IN_SUM} points at ${formatTime(middle)}: group by scope as well`,
    );
  }
  const sums = new TotalAccumulator(grouping.maxGroups);
  for (const half of [{ end: middle }, { begin: middle }]) {
    for (const total of await readTotals(server, selection.narrowed(half), grouping)) sums.add(total);
  }
  return sums.totals();
}

/** One attempt at the totals. With `detailed`, series are also kept apart by variant, and their details are read. */
class Pass {
  readonly sums: TotalAccumulator;
  private readonly tags: readonly string[];

  constructor(
    private readonly server: Server,
    private readonly selection: Selection,
    private readonly grouping: Grouping,
    private readonly keys: readonly string[],
    private readonly detailed: boolean,
  ) {
    this.sums = new TotalAccumulator(grouping.maxGroups);
    this.tags = [...new Set([...keys.map(tagOfKey), ...selection.tags])];
  }

  async addServerSums(): Promise<Outcome> {
    const { grouping, detailed } = this;
    let outcome: Outcome = 'done';
    for await (const { tags = {}, values = [] } of this.server.query((parameters) =>
      this.sumStatement(parameters),
    )) {
      if (!detailed && this.keys.some((key) => !this.tagsAnswer(tags, key))) return 'needs-details';
      for (const [time, all, own, ...rest] of values) {
        const count = countOf(grouping.countOnly && !detailed ? all : own);
        if (count > MAX_POINTS_IN_SUM && !grouping.countOnly) return 'too-many-points';
        if (countOf(all) > count) outcome = 'has-cloudkitty-points';
        if (count === 0) continue;
        const series = detailed ? decodeSeries(tags, this.tags, String(rest.pop())) : undefined;
        const amount = (limbs: Cell[]) =>
          grouping.countOnly ? ZERO : fromLimbs(limbs.map(numberText), LIMB_DIGITS);
        this.add(tags, series, Number(numberText(time)), {
          qty: amount(rest.slice(0, 3)),
          price: amount(rest.slice(3)),
          count,
        });
      }
    }
    return outcome;
  }

  /** The server's sum of floats would not be exact, so these points are read one by one. */
  async addCloudKittyPoints(): Promise<void> {
    const labels = this.detailed ? ['groupby', 'metadata', ...this.keys.map(fieldName)] : [];
    const fields = ['qty', 'price', ...labels].map(fieldRef).join(', ');
    const statement = (parameters: Parameters) =>
      `SELECT ${fields} FROM ${MEASUREMENT} WHERE ${this.selection.where(parameters, 'cloudkitty')} ${groupBy(this.tags.map(quoteName))}`;
    for await (const result of this.server.query(statement)) {
      for (const row of cloudKittyRows(result)) {
        const [qty, price] = [cloudKittyAmount(row.field('qty')), cloudKittyAmount(row.field('price'))];
        this.add(result.tags ?? {}, row.series, row.begin, { qty, price, count: 1 });
      }
    }
  }

  private sumStatement(parameters: Parameters): string {
    const { countOnly, byPeriod } = this.grouping;
    const columns = [
      ...['qty', LIMBS[0]].map((name) => `COUNT(${fieldRef(name)})`),
      ...(countOnly ? [] : LIMBS.map((name) => `SUM(${fieldRef(name)})`)),
      ...(this.detailed ? [`LAST(${fieldRef(DETAILS_FIELD)})`] : []),
    ];
    // Pushed periods may begin at any second. Empty seconds cost nothing.
    const groups = [
      ...(byPeriod ? ['time(1s)'] : []),
      ...[...this.tags, ...(this.detailed ? [VARIANT_TAG] : [])].map(quoteName),
    ];
    return `SELECT ${columns.join(', ')} FROM ${MEASUREMENT} WHERE ${this.selection.where(parameters)} ${groupBy(groups)} fill(none)`;
  }

  private tagsAnswer(tags: Tags, key: string): boolean {
    return this.selection.isAlwaysTag(key) || tagText(tags, tagOfKey(key)) !== null;
  }

  private add(
    tags: Tags,
    series: Series | undefined,
    begin: Instant,
    amounts: Pick<Total, 'qty' | 'price' | 'count'>,
  ): void {
    const valueOf = (key: string) =>
      !series || this.tagsAnswer(tags, key) ? tagText(tags, tagOfKey(key)) : groupValue('', series, key);
    if (!this.selection.accepts(tags, valueOf)) return;
    this.sums.add({
      group: this.grouping.groupby.map(valueOf),
      ...(this.grouping.byPeriod && { begin }),
      ...amounts,
    });
  }
}

function groupBy(groups: readonly string[]): string {
  return groups.length > 0 ? `GROUP BY ${groups.join(', ')}` : '';
}

function countOf(cell: Cell | undefined): number {
  return cell ? Number(numberText(cell)) : 0;
}
