import { ZERO, type Decimal } from '@margay/sdk';
import type { Line } from './line';
import { round, spread, sum } from './money';

/** Amounts by metric type. Under `UNTYPED` is all that belongs to none, such as fees. */
export type AmountsByType = ReadonlyMap<string, Decimal>;

export const UNTYPED = '\0';

/** The lines of a statement so far, and what each metric type has come to. Both add up to `total`. */
export class Ledger {
  readonly lines: Line[] = [];
  private readonly amounts = new Map<string, Decimal>();

  constructor(readonly digits: number) {}

  get total(): Decimal {
    return this.amountOf();
  }

  get byType(): AmountsByType {
    return this.amounts;
  }

  /** Default: everything. */
  amountOf(types?: readonly string[]): Decimal {
    return sum(this.covered(types), ([, amount]) => amount);
  }

  text(amount: Decimal): string {
    return amount.toFixed(Math.max(this.digits, amount.decimalPlaces()));
  }

  /** Rounds the line, and books it to its type. */
  add(line: Line): void {
    const amount = round(line.amount, this.digits);
    this.addSplit({ ...line, amount }, [[line.type ?? UNTYPED, amount]]);
  }

  /** Books a rounded line to the types that it covers, in proportion to their amounts. */
  addSpread(line: Line, types?: readonly string[], { positiveOnly = false } = {}): void {
    const covered = this.covered(types).filter(([, amount]) => !positiveOnly || amount.greaterThan(0));
    const parts = spread(
      line.amount,
      covered.map(([, amount]) => amount),
      this.digits,
    );
    this.addSplit(
      line,
      covered.map(([type], index) => [type, parts[index]!]),
    );
  }

  /** `parts` must add up to the line's amount. */
  addSplit(line: Line, parts: Iterable<readonly [type: string, amount: Decimal]>): void {
    this.lines.push(line);
    for (const [type, amount] of parts) this.amounts.set(type, (this.amounts.get(type) ?? ZERO).plus(amount));
  }

  copy(): Ledger {
    const copy = new Ledger(this.digits);
    for (const line of this.lines) copy.lines.push(line);
    for (const [type, amount] of this.amounts) copy.amounts.set(type, amount);
    return copy;
  }

  private covered(types?: readonly string[]): [string, Decimal][] {
    return [...this.amounts].filter(([type]) => types?.includes(type) ?? true);
  }
}
