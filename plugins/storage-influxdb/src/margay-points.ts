import { DataPoint, fromLimbs, type Instant, type Series } from '@margay/sdk';
import { fieldRef, numberText, textRef, type Cell, type ResultSeries } from './influxql';
import {
  DETAILS_FIELD,
  FORM_FIELD,
  HAS_DESCRIPTION,
  hasFlag,
  LIMB_DIGITS,
  LIMBS,
  PERIOD_FIELD,
  PROVENANCE_FIELD,
} from './layout';
import { decodeProvenance } from './provenance-form';
import { decodeSeries, splitNames } from './series-codec';

/** What a query must select for {@link margayRows}. */
export const MARGAY_FIELDS = [
  ...[PERIOD_FIELD, FORM_FIELD].map(fieldRef),
  ...['groupby', DETAILS_FIELD, 'unit', 'description', PROVENANCE_FIELD].map(textRef),
  ...LIMBS.flatMap(({ qty, price }) => [qty, price]).map(fieldRef),
].join(', ');

export interface MargayRow {
  readonly begin: Instant;
  readonly length: Cell | undefined;
  readonly point: DataPoint;
}

/** The points of one series that Margay wrote. */
export function* margayRows({ tags = {}, values = [] }: ResultSeries): Generator<MargayRow> {
  let series: Series | undefined;
  let last: { unit?: Cell; description?: Cell } = {};
  for (const [time, length, formCell, names, details, unit, stored, past, ...limbs] of values) {
    const form = Number(numberText(formCell));
    const description = hasFlag(form, HAS_DESCRIPTION) ? stored : null;
    if (!series || last.unit !== unit || last.description !== description) {
      last = { unit, description };
      series = decodeSeries(tags, splitNames(names), { details, ...last });
    }
    const amount = (offset: number) =>
      fromLimbs(
        LIMBS.map(({ flag, place }) => (hasFlag(form, flag) ? numberText(limbs[2 * place + offset]) : 0)),
        LIMB_DIGITS,
      );
    const point = new DataPoint({
      series,
      qty: amount(0),
      price: amount(1),
      provenance: decodeProvenance(form, past),
    });
    yield { begin: Number(numberText(time)), length, point };
  }
}
