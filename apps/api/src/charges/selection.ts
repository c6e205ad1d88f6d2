import { parseFilters, windowOf, type Selection } from '@margay/core';
import { field, InvalidInputError, parseFields, type Values } from '@margay/sdk';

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
export function selectionOf(
  input: Values<typeof WINDOW_FIELDS & typeof FILTER_FIELDS>,
  signal?: AbortSignal,
): Selection {
  const joined = input.filters.flatMap((text) => text.split(',')).filter((pair) => pair !== '');
  return { ...windowOf(input), filters: parseFilters([...joined, ...input.filter]), signal };
}
