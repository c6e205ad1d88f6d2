import { formatTime, parseFields } from '@margay/sdk';
import {
  editRule,
  formatRuleTime,
  LIFETIME_FILTERS,
  LIFETIME_INPUT,
  lifetimeReply,
  matchesFilters,
  newLifetime,
  overlaps,
  stampCreated,
  stampDeleted,
} from './index';

const now = 1_900_000_000;
const editor = { userId: 'ann', now };
const at = (offset: number) => formatTime(now + offset);

function input(raw: object) {
  const { values, faults } = parseFields(LIFETIME_INPUT, raw);
  expect(faults).toEqual([]);
  return values;
}

function rule(start: number | null, end: number | null = null) {
  const span = { start: start === null ? null : now + start, end: end === null ? null : now + end };
  return { ...stampCreated(span, 'A Note', { userId: 'bob', now: now - 999 }), cost: '1' };
}

describe('a new rule', () => {
  test('starts now, and takes no audit field from its input', () => {
    expect(newLifetime(input({ created_by: 'eve', deleted: at(0) }), editor)).toEqual({
      ...{ start: now, end: null, description: null, created_at: now, created_by: 'ann' },
      ...{ updated_by: null, deleted: null, deleted_by: null },
    });
  });

  test("reads a date alone, and a time with a space, on the server's clock", () => {
    const reply = (raw: object) => lifetimeReply(newLifetime(input(raw), editor));
    expect(reply({ start: '2040-01-10', end: '2040-01-10' })).toMatchObject({
      start: '2040-01-10T00:00:00',
      end: '2040-01-10T23:59:00',
    });
    expect(reply({ end: '2040-01-10 12:30:00' }).end).toBe('2040-01-10T12:30:00');
  });

  test.each([
    [{ start: at(-1) }, 'start in the past'],
    [{ start: at(9), end: at(9) }, 'start after end'],
    [{ start: at(9), end: at(8), force: true }, 'start after end'],
  ])('%j is refused', (raw, message) => {
    expect(() => newLifetime(input(raw), editor)).toThrow(message);
  });

  test('needs force for a bound in the past', () => {
    expect(() => newLifetime(input({ end: at(-1) }), editor, null)).toThrow('end in the past');
    const forced = newLifetime(input({ start: at(-9), end: at(-1), force: true }), editor);
    expect(forced).toMatchObject({ start: now - 9, end: now - 1 });
  });
});

describe('an edit', () => {
  test.each([rule(-9), rule(-9, -1), rule(-9, 9), rule(9), rule(null)])(
    'that echoes rule %# is none',
    (stored) => {
      expect(editRule(stored, input(lifetimeReply(stored)), { cost: '1' }, editor)).toBeUndefined();
    },
  );

  test.each([rule(9, 99), rule(null, 99)])('of unstarted rule %# keeps what it omits', (stored) => {
    expect(editRule(stored, input({}), { cost: '2' }, editor)).toEqual({
      ...stored,
      cost: '2',
      updated_by: 'ann',
    });
    expect(editRule(stored, input({ end: null, description: null }), {}, editor)).toMatchObject({
      end: null,
      description: null,
    });
  });

  test('sets the end of a running rule, with nulls as filling', () => {
    const edited = editRule(rule(-9), input({ end: at(5), description: null, start: null }), {}, editor);
    expect(edited).toEqual({ ...rule(-9, 5), updated_by: 'ann' });
  });

  test.each([
    [rule(0), {}, { cost: '2' }, `as it started on [${formatRuleTime(now).replace('T', ' ')}]`],
    [rule(-9), { description: null }, {}, 'only the attribute [end]'],
    [rule(-9), { end: at(5), description: null, created_at: at(0) }, {}, 'only the attribute [end]'],
    [rule(-9), { start: at(5) }, {}, 'only the attribute [end]'],
    [rule(-9), { end: at(-1) }, {}, 'End date must be in the future.'],
    [rule(-9), { end: at(-10), force: true }, {}, 'start after end'],
    [rule(-9, 9), { end: at(10) }, {}, 'has a defined end date'],
    [rule(-9, 9), { end: null }, {}, 'has a defined end date'],
    [rule(9), { start: at(-1) }, {}, 'start in the past'],
    [rule(9, 10), { start: at(11) }, {}, 'start after end'],
  ])('that cannot be applied is refused (%#)', (stored, raw, edits, message) => {
    expect(() => editRule(stored, input(raw), edits, editor)).toThrow(message);
  });
});

test('spans that only touch do not overlap', () => {
  expect([
    overlaps(rule(0, 5), rule(5)),
    overlaps(rule(0, 6), rule(5)),
    overlaps(rule(null), rule(1, 2)),
  ]).toEqual([false, true, true]);
});

test.each([
  [{}, 'ended running future timeless'],
  [{ deleted: true }, 'ended running future timeless deleted'],
  [{ is_active: true, deleted: true }, 'running timeless'],
  [{ start: at(-5) }, 'running future'],
  [{ end: at(0) }, ''],
  [{ end: at(1) }, 'ended'],
  [{ created_by: 'Bob' }, ''],
  [{ updated_by: 'cy' }, 'future'],
  [{ deleted_by: 'ann' }, ''],
  [{ deleted_by: 'ann', deleted: true }, 'deleted'],
  [{ description: 'a NO' }, 'ended running future'],
])('the filter %j lists: %s', (raw, names) => {
  const rules = {
    ended: rule(-9, 0),
    running: rule(-5),
    future: { ...rule(1), updated_by: 'cy' },
    timeless: { ...rule(null), description: null },
    deleted: stampDeleted(rule(-5), editor),
  };
  const filters = parseFields(LIFETIME_FILTERS, raw).values;
  const listed = Object.entries(rules).filter(([, own]) => matchesFilters(own, filters, now));
  expect(listed.map(([name]) => name).join(' ')).toBe(names);
});
