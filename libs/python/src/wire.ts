import { DataFrame, DataPoint, parseJson, Series, stringifyJson, toDecimal, type Decimal } from '@margay/sdk';

/** Python source, and what to call it in a traceback, such as `script flavors`. */
export interface Code {
  readonly label: string;
  readonly source: string;
}

/** A frame as `margay_frames.py` answers it: the series that are new, then each type's columns. */
export type RatedFrame = [invented: [type: string, json: string][], usage: [string, (number | string)[]][]];

type Pairs = [string, unknown][];

/** Writes one request and reads its answers. Each series and each piece of code is sent only once. */
export class Wire {
  private readonly series: Series[] = [];
  private readonly seriesIndex = new Map<Series, number>();
  private readonly codeIndex = new Map<Code, number>();
  private readonly amounts = new Map<string, Decimal>();
  private readonly amountTexts = new Map<Decimal, string>();
  /** The latest point read of each series. Later steps do less for a point that several periods share. */
  private readonly latest: (DataPoint | undefined)[] = [];

  code(code: Code): number {
    if (!this.codeIndex.has(code)) this.codeIndex.set(code, this.codeIndex.size);
    return this.codeIndex.get(code)!;
  }

  columns(points: readonly DataPoint[]): (number | string)[] {
    const columns = [];
    for (const { series, qty, price } of points) {
      let index = this.seriesIndex.get(series);
      if (index === undefined) this.seriesIndex.set(series, (index = this.series.push(series) - 1));
      columns.push(index, this.text(qty), this.text(price));
    }
    return columns;
  }

  /** `frames` is made of what {@link code} and {@link columns} gave. */
  request(operation: string, frames: readonly unknown[]): string {
    const code = [...this.codeIndex.keys()].map(({ label, source }) => [label, source]);
    const rest = JSON.stringify({ operation, code, frames }).slice(1);
    return `{"series":[${this.series.map(encodeSeries).join()}],${rest}`;
  }

  /** Frames must be read in the order in which they were sent. */
  readFrame(original: DataFrame, [invented, usage]: RatedFrame): DataFrame {
    for (const [type, json] of invented) {
      const [unit, groupby, metadata] = parseJson(json) as [string, Pairs, Pairs];
      const labels = { groupby: Object.fromEntries(groupby), metadata: Object.fromEntries(metadata) };
      this.series.push(new Series({ unit, ...labels, description: original.points(type)[0]?.description }));
    }
    const types = usage.map(([type, columns]) => [type, this.readPoints(type, columns)] as const);
    return new DataFrame(original.period, types);
  }

  private readPoints(type: string, columns: readonly (number | string)[]): DataPoint[] {
    const points = [];
    for (let cell = 0; cell < columns.length; cell += 3) {
      const index = columns[cell] as number;
      const qty = this.amount(columns[cell + 1] as string, type);
      const price = this.amount(columns[cell + 2] as string, type);
      let point = this.latest[index];
      if (point?.qty !== qty || point.price !== price)
        this.latest[index] = point = new DataPoint({ series: this.series[index]!, qty, price });
      points.push(point);
    }
    return points;
  }

  private text(amount: Decimal): string {
    let text = this.amountTexts.get(amount);
    if (text === undefined) this.amountTexts.set(amount, (text = amount.toString()));
    return text;
  }

  private amount(text: string, type: string): Decimal {
    let amount = this.amounts.get(text);
    if (!amount) this.amounts.set(text, (amount = toDecimal(text, `an amount of ${type} from a script`)));
    return amount;
  }
}

function encodeSeries({ unit, groupby, metadata }: Series): string {
  return stringifyJson([unit, groupby, metadata]);
}
