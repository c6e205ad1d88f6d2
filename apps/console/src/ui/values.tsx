import { useIdentity } from '../session/identity';
import { Decimal, formatMoney, type Amount } from '../values/amounts';

interface MoneyProps {
  amount: Amount | Decimal;
  signed?: boolean;
  /** Default: those of the site's currency. */
  digits?: Amount;
  /** Shown after the amount. */
  currency?: string;
}

/** Rounded, with every digit in the tooltip. */
export function Money({ amount, signed = false, digits, currency }: MoneyProps) {
  const site = useIdentity();
  const value = new Decimal(amount);
  return (
    <span>
      <data value={value.toFixed()} title={value.toFixed()}>
        {signed && value.gt(0) && '+'}
        {formatMoney(value, digits ?? site.digits)}
      </data>
      {currency && <span className="currency"> {currency}</span>}
    </span>
  );
}

/** A scope or an account by its name, if it has one. The id is then in the tooltip. */
export function Named({ id, name }: { id: string | null; name?: string | null }) {
  return name ? <bdi title={id ?? undefined}>{name}</bdi> : <LabelText value={id} />;
}

/** A label's value, isolated so that right-to-left text cannot reorder what stands around it. */
export function LabelText({ value }: { value: string | null }) {
  return value ? <bdi>{value}</bdi> : <i className="muted">{value === null ? 'none' : 'empty'}</i>;
}

export function Labels({ labels }: { labels: readonly (readonly [string, string | null])[] }) {
  return (
    <span className="labels">
      {labels.map(([name, value]) => (
        <span key={name} className="label">
          <bdi className="muted">{name}</bdi> <LabelText value={value} />
        </span>
      ))}
    </span>
  );
}
