import {
  Decimal,
  formatTime,
  InvalidInputError,
  messageOf,
  multiplierOf,
  provenanceOf,
  roundAmount,
  toDecimal,
  ZERO,
  type AmountText,
  type Column,
  type Instant,
  type Run,
  type SeriesRate,
} from '@margay/sdk';
import { StepFailure } from '../common/step-failure';
import { asModule, RuleSpans, type NamedSchedule, type NamedTerms } from './rule-spans';

const COVERED = provenanceOf('collected', 'covered');
const UNPRICED = provenanceOf('collected', 'unpriced');
/** Quantities either repeat soon, as sizes do, or never, as traffic. */
const REMEMBERED_PRICES = 64;
const SHORT_AMOUNT = 12;

type Charge = Pick<Run, 'price' | 'provenance'>;
type Pricer = (qty: AmountText) => Charge;
type NamedRate = { readonly name: string; readonly rate: SeriesRate };

/** Does for collected usage what `ChargeStep` does, once for each run of equal quantities and span of rules. */
export class ColumnRater {
  private readonly spans: RuleSpans;
  /** For the series that one module alone has a rate for. */
  private readonly pricers = new Map<SeriesRate, Pricer>();

  constructor(schedules: readonly NamedSchedule[]) {
    this.spans = new RuleSpans(schedules);
  }

  /** Gives the very same column if it has these prices already. */
  rate(column: Column): Column {
    const spanAt = this.spans.of(column.scopeId, column.type);
    const runs: Run[] = [];
    let changed = false;
    let terms: NamedTerms | undefined;
    let pricer: Pricer | undefined;
    for (const whole of column.runs) {
      const { seconds, qty } = whole;
      const end = whole.begin + whole.count * seconds;
      for (let begin = whole.begin; begin < end;) {
        const span = spanAt(begin, seconds, end);
        if (span.terms !== terms) pricer = this.pricerOf(column, (terms = span.terms));
        const { price, provenance } = priced(column, begin, pricer!, qty);
        const count = (Math.min(end, span.end) - begin) / seconds;
        changed ||= price !== whole.price || provenance !== whole.provenance;
        runs.push({ begin, seconds, count, qty, price, provenance });
        begin += count * seconds;
      }
    }
    return changed ? { ...column, runs } : column;
  }

  private pricerOf({ series }: Column, terms: NamedTerms): Pricer {
    const rates: NamedRate[] = [];
    for (const { name, own } of terms) {
      const rate = asModule(name, () => own.rateOf(series));
      if (rate) rates.push({ name, rate });
    }
    if (rates.length !== 1) return pricerOf(rates);
    let pricer = this.pricers.get(rates[0]!.rate);
    if (!pricer) this.pricers.set(rates[0]!.rate, (pricer = pricerOf(rates)));
    return pricer;
  }
}

function priced({ type, series }: Column, begin: Instant, pricer: Pricer, qty: AmountText): Charge {
  try {
    return pricer(qty);
  } catch (cause) {
    if (cause instanceof StepFailure) throw cause;
    const where = `${type} ${series.key} at ${formatTime(begin)}`;
    throw new InvalidInputError(`the point ${where}: ${messageOf(cause)}`, { cause });
  }
}

function pricerOf(rates: readonly NamedRate[]): Pricer {
  const unitPrice = rates.length === 1 ? rates[0]!.rate.unitPrice : undefined;
  const multiply = unitPrice && multiplierOf(toDecimal(unitPrice));
  const known = new Map<AmountText, Charge>();
  return (qty) => {
    // Looking up a long quantity, which never comes again, costs more than multiplying.
    const product = qty.length > SHORT_AMOUNT ? multiply?.(qty) : undefined;
    if (product && product !== '0') return { price: product, provenance: COVERED };
    let charge = known.get(qty);
    if (charge) return charge;
    if (known.size >= REMEMBERED_PRICES) known.clear();
    known.set(qty, (charge = chargeOf(rates, new Decimal(qty))));
    return charge;
  };
}

function chargeOf(rates: readonly NamedRate[], qty: Decimal): Charge {
  let sum = ZERO;
  for (const { name, rate } of rates)
    sum = asModule(name, () => sum.plus(toDecimal(rate.price(qty), 'price')));
  const price = roundAmount(sum);
  const covered =
    !price.isZero() || qty.isZero() || rates.some(({ name, rate }) => asModule(name, () => rate.covers(qty)));
  return { price: price.toFixed(), provenance: covered ? COVERED : UNPRICED };
}
