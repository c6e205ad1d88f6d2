import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import Ajv from 'ajv';
import { parse } from 'yaml';
import { CARD_SCHEMA } from './format';
import { readCard } from './read';

/** A card whose rules start on line 4. */
const card = (...rules: string[]) =>
  ['version: 1', 'services:', '  s:', ...rules.map((rule) => `    ${rule}`)].join('\n');

function faultsOf(text: string) {
  try {
    return readCard(text).faults.list().join('\n');
  } catch (error) {
    return (error as Error).message;
  }
}

const COMMA = 'write a decimal point, and no commas: 1234.5';

test.each([
  [card('- flat: 1', '  gruop: a'), "line 5: unknown key 'gruop'; did you mean 'group'?"],
  [card('- falt: 1'), "line 4: unknown key 'falt'; did you mean 'flat'?"],
  [card('- flat: 0,5'), `line 4: flat: '0,5' is not a number; ${COMMA}`],
  [card('- flat: 1,000.5'), `line 4: flat: '1,000.5' is not a number; ${COMMA}`],
  [card('- { flat: 0,5 }'), `line 4: stray ,5: ${COMMA}`],
  [card('- field: f', '  flat: { a: 0,5, b: 1 }'), `line 5: stray ,5: ${COMMA}`],
  [card('- field: f', '  flat:', '    a: 1', '    b: $2'), "line 7: the cost of 'b': '$2' is not a number"],
  [card('- field: f', '  flat:', '    a: 1', '    a: 2'), "line 7: 'a' is also on line 6"],
  [card('- flat: 1', '- rate: 2'), 'line 5: all usage overlaps the rule on line 4; end one where'],
  [
    card('- { flat: 1, end: 2030-01-02 }', '- { flat: 2, start: 2030-01-01 }'),
    'line 5: all usage overlaps the rule on line 4',
  ],
  [card('- { level: 5, flat: 1 }', '- { level: 5.0, flat: 2 }'), 'line 5: quantity >= 5 overlaps'],
  [card('- flat: .nan'), "line 4: flat: '.nan' is not a number"],
  [card('- flat: 1e12'), 'may have 12 digits before the point and 28 after it'],
  [card('- { level: 0.123456789, flat: 1 }'), 'may have 12 digits before the point and 8 after it'],
  [card('- flat: 1', '  tenant:'), 'line 5: tenant has no value'],
  [card('- flat: 1', '  group: null'), 'line 5: group has no value'],
  [
    card('- flat: 1', '  per: year'),
    "line 5: per: 'year' should be one of: second, minute, hour, day, week, month",
  ],
  [card('- flat: 1', '  start: 01.02.2030'), "line 5: start: '01.02.2030' is not a time"],
  [card('- { flat: 1, start: 2030-01-01, end: 2030-01-01 }'), "line 4: 'start' must come before 'end'"],
  [card('- { rate: 1, per: hour }'), "line 4: a rate is a factor, so 'per' goes only with 'flat'"],
  [card('- { flat: 1, rate: 1 }'), "line 4: a rule has either 'flat' or 'rate'"],
  [card('- group: a'), "line 4: a rule has either 'flat' or 'rate'"],
  [card('- flat: { a: 1 }'), "line 4: 'field' is missing"],
  [card('- { field: f, flat: 1 }'), "line 4: a rule on a field needs 'value', 'level' or a list"],
  [card('- { field: f, level: 1, flat: { a: 1 } }'), 'line 4: a rule has only one of'],
  [card('- flat: [1]'), 'line 4: flat must be a single value'],
  [card('- flat: &a 1', '- { group: g, flat: *a }'), 'line 5: a rate card has no aliases'],
  [card('flat: 1'), "line 3: the rules of 's' must be a list"],
  [card('- flat: 1', ' group: a'), 'line 5: invalid YAML'],
  [`${card('- flat: 1')}\n---\nversion: 1`, 'line 5: invalid YAML: there is more than one document'],
  [`${card('- flat: 1')}\n  s: []`, "line 5: 's' is also on line 3"],
  ['version: 2\nservices: {}', "line 1: version: '2' should be one of: 1"],
  ['version: 1\nservices:\n', 'line 2: services must be a mapping'],
  ['', "line 1: the key 'services' is missing"],
  ['['.repeat(50_000), 'line 1: invalid YAML'],
  ['#'.repeat(8_000_001), 'at most 8000000 characters'],
])('faulty card %#', (text, message) => {
  expect(faultsOf(text)).toContain(message);
});

test('all faults are reported at once, by line, up to a limit', () => {
  const lines = faultsOf(card(...Array<string>(60).fill('- flat: x'))).split('\n');
  expect([lines[0], lines[49], lines[50]]).toEqual([
    "line 4: flat: 'x' is not a number",
    "line 53: flat: 'x' is not a number",
    'and 10 more',
  ]);
});

test('values stay as written, in a file with a byte-order mark and Windows line ends', () => {
  const text = card(
    '- field: f',
    '  flat:',
    '    1.10: 0.10',
    '    no: 1e-3',
    '    007: 0.1000000000000000055511',
  );
  const { rules, faults } = readCard(`\ufeff${text.replaceAll('\n', '\r\n')}`);
  expect(faults.list()).toEqual([]);
  expect(rules.map(({ value, cost, line }) => [value, cost, line])).toEqual([
    ['1.10', '0.1', 6],
    ['no', '0.001', 7],
    ['007', '0.1000000000000000055511', 8],
  ]);
});

describe('the JSON Schema', () => {
  const isValid = (text: string) => new Ajv({ strict: false }).validate(CARD_SCHEMA, parse(text));

  test('accepts what the reader accepts', () => {
    const file = join(__dirname, '../../../../test/fixtures/hashmap/cases.yml');
    const cases: { rules: string }[] = parse(readFileSync(file, 'utf8'));
    expect(cases.filter(({ rules }) => !isValid(card(rules)))).toEqual([]);
  });

  test.each([
    '- falt: 1',
    '- flat: 0,5',
    '- { flat: 1, rate: 1 }',
    '- { rate: 1, per: hour }',
    '- { flat: 1, per: year }',
  ])('refuses %s', (rule) => expect(isValid(card(rule))).toBe(false));
});
