import { IsEmail } from 'class-validator';
import { toDecimal } from '../data/decimal';
import { JsonNumber } from '../data/json-number';
import { field } from './field';
import { parseFields } from './shape';

const read = (declared, value) => parseFields({ value: declared }, { value });

describe('fields', () => {
  it.each([
    [field.text(), new JsonNumber('2.0'), '2.0'],
    [field.text({ default: 'a' }), null, 'a'],
    [field.text({ default: 'a', nullable: true }), null, null],
    [field.integer({ min: 0, max: 600 }), ' 600 ', 600],
    [field.number(), '0.5', 0.5],
    [field.decimal(), new JsonNumber('0.10000000000000000001'), toDecimal('0.10000000000000000001')],
    [field.boolean(), 'TRUE', true],
    [field.boolean(), 'off', false],
    [field.time(), '1970-01-01T02:00+01:00', 3600],
    [field.url(), 'http://my_host:9090/api/v1', 'http://my_host:9090/api/v1'],
    [field.url(), 'https://[::1]:5000', 'https://[::1]:5000'],
    [field.choice(['a', 'b']), 'b', 'b'],
    [field.list(field.integer()), '1, 2,', [1, 2]],
    [field.list(field.text()), ['a,b'], ['a,b']],
    [field.dictionary(), 'job:a, url: http://b', { job: 'a', url: 'http://b' }],
    [field.object({ a: field.integer({ default: 1 }) }), {}, { a: 1 }],
  ])('reads a good value (%#)', (declared, raw, value) => {
    expect(read(declared, raw)).toEqual({ values: { value }, faults: [] });
  });

  it.each([
    [field.text({ required: true }), undefined, 'is required'],
    [field.text(), true, 'must be text'],
    [field.text(), 'a\0', 'must be valid Unicode with no NUL character'],
    [field.text(), '\ud800', 'must be valid Unicode with no NUL character'],
    [field.text({ maxLength: 2 }), 'abc', 'must have at most 2 characters'],
    [field.text({ pattern: /^a$/ }), 'b', 'must match ^a$'],
    [field.text({ checks: [IsEmail({}, { message: 'must be an address' })] }), 'b', 'must be an address'],
    [field.integer(), '1.5', 'must be a whole number'],
    [field.integer(), '1e30', 'is too large'],
    [field.integer({ min: 1 }), '0', 'must be at least 1'],
    [field.number(), '1e999', 'is too large'],
    [field.decimal(), '1,5', 'must be a number, such as 12 or 0.5'],
    [field.boolean(), 'maybe', 'must be true or false'],
    [field.url(), 'host:9090', 'must be a URL that begins with http:// or https://'],
    [field.choice(['a', 'b']), 'A', 'should be one of: a, b'],
    [field.dictionary(), 'a', 'must be pairs such as key:value,key:value'],
    [field.object({}), [], 'must be an object'],
  ])('gives the reason for a bad value (%#)', (declared, raw, reason) => {
    expect(read(declared, raw).faults).toEqual([expect.objectContaining({ path: ['value'], reason })]);
  });

  it('finds all faults, with their paths and without secrets', () => {
    const shape = {
      pin: field.integer({ secret: true }),
      rows: field.list(field.object({ n: field.integer() })),
    };
    expect(
      parseFields(shape, { constructor: 1, pin: 'hunter2', rows: [{ n: 1 }, { n: 'x' }, null] }).faults,
    ).toEqual([
      { kind: 'unknown', path: ['constructor'], reason: 'is not a known key' },
      { kind: 'invalid', path: ['pin'], reason: 'must be a whole number' },
      { kind: 'invalid', path: ['rows', 1, 'n'], reason: 'must be a whole number', value: 'x' },
      { kind: 'missing', path: ['rows', 2], reason: 'is required' },
    ]);
  });

  it('can ignore any number of unknown keys at any depth, and still finds other faults', () => {
    const shape = { rows: field.list(field.object({ n: field.integer({ required: true }) })) };
    const rows = Array.from({ length: 3000 }, (_, n) => ({ n }));
    const reply = { links: [], rows: [...rows.map((row) => ({ ...row, added: {} })), { m: 1 }] };
    expect(parseFields(shape, reply, { unknownKeys: 'ignore' })).toEqual({
      values: { rows: [...rows, {}] },
      faults: [{ kind: 'missing', path: ['rows', 3000, 'n'], reason: 'is required' }],
    });
  });

  it('keeps the items of a secret list out of its faults', () => {
    const { faults } = read(field.list(field.integer(), { secret: true }), '1,hunter2');
    expect(faults).toEqual([{ kind: 'invalid', path: ['value', 1], reason: 'must be a whole number' }]);
  });

  it("does not take a reader's own bug for bad input", () => {
    const broken = field.custom(() => {
      throw new TypeError('a bug');
    });
    expect(() => read(broken, 1)).toThrow(TypeError);
  });
});
