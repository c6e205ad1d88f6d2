import { Decimal, formatMoney, type Amount } from '../values/amounts';

/** Two decimals, with every digit in the tooltip. */
export function Money({ amount, signed = false }: { amount: Amount | Decimal; signed?: boolean }) {
  const value = new Decimal(amount);
  return (
    <data value={value.toFixed()} title={value.toFixed()}>
      {signed && value.gt(0) && '+'}
      {formatMoney(value)}
    </data>
  );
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
