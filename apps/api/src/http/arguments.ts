import { InvalidInputError, parseFields, type Field, type Route, type Shape, type Values } from '@margay/sdk';
import { conventionsOf, isV1 } from './conventions';

/** The places in which a request carries arguments. */
export interface Sources {
  readonly path: Readonly<Record<string, string>>;
  readonly query: URLSearchParams;
  readonly body: Readonly<Record<string, unknown>>;
}

type Operation = Pick<Route, 'path' | 'input' | 'entity'>;

/** The route's input, checked. Throws an `InvalidInputError` in the words of the route's API version. */
export function readArguments(route: Operation, sources: Sources): Values<Shape> {
  const { values, faults } = parseFields(route.input ?? {}, merge(route, sources));
  const [fault] = faults;
  if (!fault) return values;
  const entity = sources.query.has(String(fault.path[0])) ? undefined : route.entity;
  throw new InvalidInputError(conventionsOf(route.path).describeFault(fault, entity));
}

/** In v1 the query and the body beat the path; in v2 the path wins. A null never hides a value. */
function merge({ path, input = {} }: Operation, sources: Sources): Record<string, unknown> {
  const given = new Map(Object.entries(sources.body));
  const isGiven = (name: string) => (given.get(name) ?? null) !== null;
  for (const [name, texts] of groupByName(sources.query)) {
    if (isGiven(name))
      throw new InvalidInputError(`Parameter ${name} was given in both the query and the body`);
    given.set(name, queryValue(name, texts, Object.hasOwn(input, name) ? input[name] : undefined));
  }
  for (const [name, text] of Object.entries(sources.path)) {
    if (!isV1(path) || !isGiven(name)) given.set(name, input[name]?.type === 'list' ? [text] : text);
  }
  return Object.fromEntries(given);
}

function groupByName(query: URLSearchParams): Map<string, string[]> {
  const groups = new Map<string, string[]>();
  for (const [name, text] of query) {
    const group = groups.get(name);
    if (group) group.push(text);
    else groups.set(name, [text]);
  }
  return groups;
}

function queryValue(name: string, texts: string[], field: Field<unknown> | undefined): unknown {
  // Python's parsers take a month, or a year, for its first day.
  const [, year, month = '01'] = /^(\d{4})(?:-(\d\d))?$/.exec(texts.join()) ?? [];
  if (field?.type === 'time' && year) return `${year}-${month}-01`;
  if (texts.length === 1 || !field) return texts[0];
  if (field.type === 'any') return texts;
  if (field.type === 'list' || field.type === 'dictionary') return texts.join(',');
  throw new InvalidInputError(`Parameter ${name} was given more than once`);
}
