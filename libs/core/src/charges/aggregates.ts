import { Decimal, InvalidInputError, roundAmount, type Pacer } from '@margay/sdk';

export type Amount = 'qty' | 'price';

/** One figure of a summary's rows. */
export interface Aggregate {
  readonly name: string;
  readonly operation: 'sum' | 'count' | 'mean' | 'min' | 'max';
  readonly amount: Amount;
}

/** What is known of one group. Stores give sums and counts; the extremes take a scan. */
export interface Figures extends Readonly<Record<Amount, Decimal>> {
  readonly count: number;
  readonly min?: Readonly<Record<Amount, Decimal>>;
  readonly max?: Readonly<Record<Amount, Decimal>>;
}

export const DEFAULT_AGGREGATES: readonly Aggregate[] = [
  { name: 'qty', operation: 'sum', amount: 'qty' },
  { name: 'rate', operation: 'sum', amount: 'price' },
];

const MAX_AGGREGATES = 32;
const AGGREGATE = /^(sum|count|mean|min|max) ?\( ?("?)(qty|price)\2 ?\)(?: as ("?)([a-z_][\w.-]{0,63})\4)?$/i;

/** Reads `SUM(qty) AS qty, MAX(price)`. Without `AS`, the names are `max`, `max_1` and so on. */
export function parseAggregates(text: string): readonly Aggregate[] {
  const terms = text.split(',').map((term) => term.trim().replace(/\s+/g, ' '));
  if (terms.join() === '') return DEFAULT_AGGREGATES;
  if (terms.length > MAX_AGGREGATES)
    throw new InvalidInputError(`custom_fields may hold at most ${MAX_AGGREGATES} fields`);
  const taken = new Set(['begin', 'end']);
  return terms.map((term) => {
    const [, word, , amount, , alias] = AGGREGATE.exec(term) ?? [];
    if (!word || !amount) {
      throw new InvalidInputError(
        `The custom field '${term.slice(0, 80)}' is not SUM, COUNT, MEAN, MIN or MAX of qty or price, such as SUM(price) AS rate`,
      );
    }
    const operation = word.toLowerCase() as Aggregate['operation'];
    let name = alias ?? operation;
    for (let n = 1; !alias && taken.has(name); n++) name = `${operation}_${n}`;
    if (taken.has(name)) throw new InvalidInputError(`In custom_fields, the column name '${name}' is taken.`);
    taken.add(name);
    return { name, operation, amount: amount.toLowerCase() as Amount };
  });
}

export function needsScan({ operation }: Aggregate): boolean {
  return operation === 'min' || operation === 'max';
}

export function evaluate({ operation, amount }: Aggregate, figures: Figures): Decimal {
  if (operation === 'sum') return figures[amount];
  if (operation === 'count') return new Decimal(figures.count);
  if (operation === 'mean') return roundAmount(figures[amount].dividedBy(figures.count));
  const extremes = figures[operation];
  if (!extremes) throw new Error(`${operation} needs figures from a scan`);
  return extremes[amount];
}

/** Orders groups by the aggregate that `sort` names, such as `-rate`. Equal ones keep their order. */
export function sorterFor(sort: string, aggregates: readonly Aggregate[]) {
  const direction = sort.startsWith('-') ? -1 : 1;
  const aggregate = aggregates.find(({ name }) => name === sort.replace(/^-/, ''));
  if (!aggregate) {
    const names = aggregates.map(({ name }) => name).join(', ');
    throw new InvalidInputError(
      `Cannot sort by '${sort.slice(0, 80)}': use ${names}, with - for largest first.`,
    );
  }
  return async <G extends Figures>(groups: readonly G[], pacer: Pacer): Promise<G[]> => {
    const valued = await pacer.map(groups, (group) => ({ group, value: evaluate(aggregate, group) }));
    const sorted = await pacer.sort(valued, (a, b) => direction * a.value.comparedTo(b.value));
    return sorted.map(({ group }) => group);
  };
}
