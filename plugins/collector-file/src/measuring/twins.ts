import { Decimal } from '@margay/sdk';
import { keyOf, type Row } from './series';

/** Finds rows that an earlier file has too. Within one file, equal rows are taken for separate usage. */
export class Twins {
  private readonly files = new Map<string, string>();

  /** The other file that has this row, if any. */
  find({ series, begin, end, value }: Row): string | undefined {
    const amount = new Decimal(value);
    if (amount.isZero()) return undefined;
    const { file } = series.holding.version;
    const key = `${begin} ${end} ${amount.toString()} ${(series.key ??= keyOf(series.labels))}`;
    const first = this.files.get(key);
    if (first === undefined) this.files.set(key, file);
    return first === file ? undefined : first;
  }
}
