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
import { fieldRef, numberText, quoteName, textRef, type Cell, type Parameters } from './influxql';
import {
  DETAILS_FIELD,
  fieldName,
  FORM_FIELD,
  LIMB_DIGITS,
  MAX_POINTS_IN_SUM,
  MEASUREMENT,
  MIDDLE_LIMB,
  OPTIONAL_LIMBS,
  tagOfKey,
  tagText,
  VARIANT_TAG,
  type Limb,
  type Tags,
} from './layout';
import type { Selection } from './selection';
import { decodeSeries } from './series-codec';
import type { Server } from './server';

export interface Grouping extends Pick<TotalQuery, 'groupby' | 'byPeriod' | 'byDay' | 'maxGroups'> {
  /** Leave the amounts at zero. */
  readonly countOnly?: boolean;
}

type Amounts = Pick<Total, 'qty' | 'price' | 'count'>;
type Outcome = 'done' | 'has-cloudkitty-points' | 'needs-details' | 'too-many-points';

/** Exact sums. The server adds the limbs for each set of tags, and labels that are not tags are resolved here. */
export async function readTotals(server: Server, selection: Selection, grouping: Grouping): Promise<Total[]> {
  if (selection.isEmpty) return [];
  const keys = [...new Set([...grouping.groupby, ...selection.filters.keys()])];
  const likelyTags = keys.every(
    (key) => selection.isAlwaysTag(key) || CALENDAR_LABELS.some((name) => name === key),
  );
  let pass = new AggregationPass(server, selection, grouping, keys, !likelyTags);
  let outcome = await pass.addServerSums();
  if (outcome === 'needs-details') {
    pass = new AggregationPass(server, selection, grouping, keys, true);
    outcome = await pass.addServerSums();
  }
  if (outcome === 'too-many-points') return readInHalves(server, selection, grouping);
  if (outcome === 'has-cloudkitty-points') await pass.addCloudKittyPoints();
  // A group that was first written between two statements has some of its limbs, and no count.
  return pass.sums.totals().filter(({ count }) => count > 0);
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
class AggregationPass {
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
    const { countOnly } = this.grouping;
    let outcome: Outcome = 'done';
    const present = new Set<Limb>();
    const counts = [`COUNT(${fieldRef('qty')})`, `COUNT(${fieldRef(FORM_FIELD)})`];
    const columns = countOnly
      ? counts
      : [...counts, ...sumsOf(MIDDLE_LIMB), ...OPTIONAL_LIMBS.map(({ qty }) => `COUNT(${fieldRef(qty)})`)];
    for await (const { tags, rows } of this.groups(columns)) {
      if (this.needsDetails(tags)) return 'needs-details';
      for (const row of rows) {
        const [, all, own, qty, price, ...optional] = row;
        const count = countOf(countOnly && !this.detailed ? all : own);
        if (count > MAX_POINTS_IN_SUM && !countOnly) return 'too-many-points';
        if (countOf(all) > count) outcome = 'has-cloudkitty-points';
        if (count === 0) continue;
        if (!countOnly)
          OPTIONAL_LIMBS.forEach((limb, index) => countOf(optional[index]) > 0 && present.add(limb));
        const amounts = countOnly ? { qty: ZERO, price: ZERO } : amountsOf(MIDDLE_LIMB, qty, price);
        this.addRow(tags, row, { ...amounts, count });
      }
    }
    for (const limb of present) {
      const flagged = `${fieldRef(FORM_FIELD)} & ${limb.flag} = ${limb.flag}`;
      for await (const { tags, rows } of this.groups(sumsOf(limb), flagged)) {
        if (this.needsDetails(tags)) return 'needs-details';
        for (const row of rows) this.addRow(tags, row, { ...amountsOf(limb, row[1], row[2]), count: 0 });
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

  /** Each row begins with its time and, in a detailed pass, ends with its details. */
  private async *groups(columns: readonly string[], ...conditions: string[]) {
    const selected = [...columns, ...(this.detailed ? [`LAST(${textRef(DETAILS_FIELD)})`] : [])];
    // Pushed periods may begin at any second. Empty seconds cost nothing.
    const groups = [
      ...(this.grouping.byPeriod ? [this.grouping.byDay ? 'time(1d)' : 'time(1s)'] : []),
      ...[...this.tags, ...(this.detailed ? [VARIANT_TAG] : [])].map(quoteName),
    ];
    const statement = (parameters: Parameters) => {
      const where = [this.selection.where(parameters), ...conditions].join(' AND ');
      return `SELECT ${selected.join(', ')} FROM ${MEASUREMENT} WHERE ${where} ${groupBy(groups)} fill(none)`;
    };
    for await (const { tags = {}, values = [] } of this.server.query(statement)) yield { tags, rows: values };
  }

  private addRow(tags: Tags, row: readonly Cell[], amounts: Amounts): void {
    const series = this.detailed ? decodeSeries(tags, this.tags, { details: row.at(-1) }) : undefined;
    this.add(tags, series, Number(numberText(row[0])), amounts);
  }

  private needsDetails(tags: Tags): boolean {
    return !this.detailed && this.keys.some((key) => !this.tagsAnswer(tags, key));
  }

  private tagsAnswer(tags: Tags, key: string): boolean {
    return this.selection.isAlwaysTag(key) || tagText(tags, tagOfKey(key)) !== null;
  }

  private add(tags: Tags, series: Series | undefined, begin: Instant, amounts: Amounts): void {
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

function sumsOf({ qty, price }: Limb): string[] {
  return [qty, price].map((name) => `SUM(${fieldRef(name)})`);
}

function amountsOf({ place }: Limb, qty: Cell | undefined, price: Cell | undefined): Omit<Amounts, 'count'> {
  const amount = (sum: Cell | undefined) =>
    fromLimbs([...Array<number>(place).fill(0), sum ? numberText(sum) : 0], LIMB_DIGITS);
  return { qty: amount(qty), price: amount(price) };
}

function groupBy(groups: readonly string[]): string {
  return groups.length > 0 ? `GROUP BY ${groups.join(', ')}` : '';
}

function countOf(cell: Cell | undefined): number {
  return cell ? Number(numberText(cell)) : 0;
}
