import type { Plan } from '../terms/plan';

/** How finely a scope's usage of one type must be read. */
export interface Need {
  readonly labels: readonly string[];
  /** Whether its quantity is held over time. */
  readonly held: boolean;
}

export function needOf(
  { prices = [], limits = [] }: Plan,
  type: string,
  itemize: readonly string[],
  hourlyTypes: readonly string[],
): Need {
  const [priced, limited] = [
    prices.filter((price) => price.type === type),
    limits.filter((limit) => limit.type === type),
  ];
  const labels = [
    ...itemize,
    ...[...priced, ...limited].flatMap(({ where = {} }) => Object.keys(where)),
    ...limited.map(({ each }) => each),
  ];
  return {
    labels: [...new Set(labels)].sort(),
    held: hourlyTypes.includes(type) || priced.some(({ per }) => per),
  };
}
