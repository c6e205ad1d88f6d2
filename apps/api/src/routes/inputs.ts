import { parseFilters, windowOf, type Selection } from '@margay/core';
import { field, InvalidInputError, parseFields, type Values } from '@margay/sdk';
import { atMostItems } from './list-limit';

export const NOTHING_FOUND = 'No resource found for provided filters.';

/** What fits a name column of the database. */
export const NAME = { minLength: 1, maxLength: 255 } as const;

const MAX_LIST_ITEMS = 30_000;

/** A list of names that narrows a selection. */
export function nameList(description: string) {
  const checks = [atMostItems(MAX_LIST_ITEMS)];
  return field.list(field.text(), { description, checks });
}

export function unlessEmpty<T>(list: T[] | undefined): T[] | undefined {
  return list?.length ? list : undefined;
}

export const PAGE_FIELDS = {
  offset: field.integer({ default: 0, min: 0, description: 'How many results to skip.' }),
  limit: field.integer({ default: 100, min: 1, description: 'Most results to give.' }),
};

export const WINDOW_FIELDS = {
  begin: field.time({
    description: 'Take periods that begin at or after this. Default: the first of this month.',
  }),
  end: field.time({ description: 'Take periods that begin before this. Default: the first of next month.' }),
};

const TEXTS = { texts: field.list(field.text(), { required: true }) };

/** A parameter that may be repeated. Unlike the items of a list, its values are neither split nor trimmed. */
function repeatable(description: string) {
  const read = (raw: unknown): string[] => {
    const { values, faults } = parseFields(TEXTS, { texts: [raw].flat() });
    if (faults[0]) throw new InvalidInputError(faults[0].reason);
    return values.texts;
  };
  return field.custom(read, { default: [], description });
}

export const FILTER_FIELDS = {
  filters: repeatable(
    'Pairs as key:value,key:value. The key `type` is the metric type; any other is a label.',
  ),
  filter: repeatable('One key:value pair, whose value may hold commas. May be repeated.'),
};

/** The points that a v2 request asks for. */
export function selectionOf(input: Values<typeof WINDOW_FIELDS & typeof FILTER_FIELDS>): Selection {
  const joined = input.filters.flatMap((text) => text.split(',')).filter((pair) => pair !== '');
  return { ...windowOf(input), filters: parseFilters([...joined, ...input.filter]) };
}
