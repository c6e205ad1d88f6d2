import { formatMoney, formatNumber, sum } from '../values/amounts';
import { DAY, formatDate, formatSpan, parseTime, previousSpan } from '../values/time';
import { paceSpan, projectMonth } from './projection';
import { resolutionFor, stackOf } from './series';

const span = (begin, end) => ({ begin: parseTime(begin), end: parseTime(end) });
const NOVEMBER = span('2025-11-01', '2025-12-01');
const onDay = (day, rate, ...group) => {
  const begin = NOVEMBER.begin + (day - 1) * DAY;
  return { begin, end: begin + DAY / 2, rate, group };
};

it('adds and rounds amounts as decimals', () => {
  expect(sum(['0.1', '0.1', '0.1']).toFixed()).toBe('0.3');
  expect(
    ['1.005', '-0.001', '-1234.5', '123456789012345678.995'].map((amount) => formatMoney(amount)),
  ).toEqual(['1.01', '0.00', '-1,234.50', '123,456,789,012,345,679.00']);
  expect(formatNumber('1234.0000001e-0')).toBe('1,234.0000001');
});

it.each([
  [span('2024-03-01', '2024-04-01'), 'February 2024'],
  [span('2025-01-01', '2026-01-01'), '1 Jan 2024 to 31 Dec 2024'],
  [span('2025-03-01', '2025-03-08'), '22 Feb 2025 to 28 Feb 2025'],
  [span('2025-03-01T02:00:00+01:00', '2025-03-01T02:00:00Z'), '2025-03-01 00:00 to 2025-03-01 01:00'],
])('finds the window before %j', (window, expected) => {
  expect(formatSpan(previousSpan(window))).toBe(expected);
});

describe('the projection', () => {
  const ratedDays = (days) => ({ begin: NOVEMBER.begin, end: NOVEMBER.begin + days * DAY });

  const project = (total, recent, days) =>
    projectMonth(total, recent, paceSpan(ratedDays(days)), NOVEMBER.end).toFixed();

  it('continues the pace of the last seven rated days', () => {
    expect(paceSpan(ratedDays(10))).toEqual(span('2025-11-04', '2025-11-11'));
    expect(project('100.7', '0.7', 10)).toBe('102.7');
  });

  it('uses the days that there are early in a month', () => {
    expect(project('4', '4', 2)).toBe('60');
  });

  it('adds nothing for what stopped costing over a week ago', () => {
    expect(project('5', '0', 20)).toBe('5');
  });
});

it.each([
  [NOVEMBER, span('2025-11-01', '2025-11-02'), 'day'],
  [NOVEMBER, span('2025-11-01', '2025-11-03'), 'period'],
  [span('2025-11-01', '2025-11-04'), span('2025-11-01', '2025-11-01T01:00'), 'period'],
])('draws %j, with periods like %j, from sums by %s', (window, period, expected) => {
  expect(resolutionFor(window, period)).toBe(expected);
});

it('stacks every bar to the exact total, with what is not named as the rest', () => {
  const totals = [onDay(1, '0.1'), onDay(1.5, '0.2'), onDay(3, '7')];
  const stack = stackOf(
    span('2025-11-01', '2025-11-05'),
    totals[0],
    totals,
    ['a'],
    [onDay(1, '0.1', 'a'), onDay(3, '7', 'a')],
  );
  expect(stack.buckets).toEqual(['1 Nov', '2 Nov', '3 Nov', '4 Nov']);
  expect(stack.series.map(({ name, amounts }) => `${name}: ${amounts.join(' ')}`)).toEqual([
    'a: 0.1 0 7 0',
    'All others: 0.2 0 0 0',
  ]);
});

it('draws no bar that is shorter than a period', () => {
  const stack = stackOf(span('2025-11-01', '2025-11-02'), onDay(1.5, '2'), [onDay(1.5, '2')], [], []);
  expect(stack).toMatchObject({ unit: 'period', buckets: ['1 Nov, 00:00', '1 Nov, 12:00'] });
});

it.each(['November', 'November 2026', 'Nov 2026', '5 Nov', '5 Nov 2026', '5 Nov, 09:00'] as const)(
  'writes a date as %s',
  (form) => expect(formatDate(parseTime('2026-11-05T09:00:00Z'), form)).toBe(form),
);
