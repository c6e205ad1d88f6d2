import fc from 'fast-check';
import { CALENDAR_LABELS, calendarLabels } from './calendar';
import { formatLocalTime, formatTime, monthOf, parseTime } from './time';

const instants = fc.integer({ min: -62_135_596_800, max: 253_402_300_799 });
const SEEDED = { seed: 1 };

afterEach(() => jest.restoreAllMocks());

describe('parseTime', () => {
  it.each([
    '2026-11-02',
    '20261102',
    '20261102T000000Z',
    '2026-11-02 00:00',
    ' 2026-11-02t00z ',
    '2026-11-02T00:00:00.999999',
    '2026-11-02T01:00:00+01:00',
    '2026-11-02T01:00:00 01:00',
    '2026-11-02T01+01',
    '2026-11-01T20:30:00-0330',
  ])('reads %s', (text) => {
    expect(parseTime(text)).toBe(Date.UTC(2026, 10, 2) / 1000);
  });

  it.each([
    ...[
      '',
      'today',
      '1793577600',
      '02/11/2026',
      '2026-02-29',
      '2026-13-01',
      '2026-11-02T24:00',
      '2026-11-02Tnoon',
    ],
    ...['2026-11-02T00:00+25:00', '0000-12-31', '9999-12-31T23:59:59-01:00'],
  ])('refuses %p', (text) => {
    expect(() => parseTime(text)).toThrow(`'${text}' is not a time`);
  });

  it('applies defaults only to what the text leaves unsaid', () => {
    expect(formatTime(parseTime('2026-11-02', { timeOfDay: '23:59:00' }))).toBe('2026-11-02T23:59:00Z');
    expect(parseTime('2026-11-02T05:00', { zone: 'local' })).toBe(new Date(2026, 10, 2, 5).getTime() / 1000);
    expect(formatTime(parseTime('2026-11-02T05:00Z', { zone: 'local', timeOfDay: '01' }))).toBe(
      '2026-11-02T05:00:00Z',
    );
  });

  it('reads whatever formatTime writes', () => {
    fc.assert(
      fc.property(instants, (instant) => parseTime(formatTime(instant)) === instant),
      SEEDED,
    );
  });
});

describe('formatLocalTime', () => {
  it.each([
    [0, '2026-11-02T00:00:00+00:00'],
    [-345, '2026-11-02T05:45:00+05:45'],
    [210, '2026-11-01T20:30:00-03:30'],
  ])('writes the zone that is %i minutes behind UTC', (minutes, text) => {
    jest.spyOn(Date.prototype, 'getTimezoneOffset').mockReturnValue(minutes);
    expect(formatLocalTime(parseTime('2026-11-02'))).toBe(text);
  });
});

describe('monthOf', () => {
  it('gives the month that holds the instant, which meets the next', () => {
    fc.assert(
      fc.property(instants, (instant) => {
        const { begin, end } = monthOf(instant);
        expect(formatTime(begin)).toBe(`${formatTime(instant).slice(0, 7)}-01T00:00:00Z`);
        expect(monthOf(end - 1).begin).toBe(begin);
        expect(monthOf(end).begin).toBe(end);
      }),
      SEEDED,
    );
  });
});

describe('calendarLabels', () => {
  it('gives the labels that it lists', () => {
    expect(Object.keys(calendarLabels(0))).toEqual(CALENDAR_LABELS);
  });

  // As strftime gives them for %U, %-j, %-m and %Y.
  it.each([
    ['2026-01-01T00:00:00', '00', '1', '1', '2026'],
    ['2026-01-03T23:59:59', '00', '3', '1', '2026'],
    ['2026-01-04T00:00:00', '01', '4', '1', '2026'],
    ['2023-01-01T12:00:00', '01', '1', '1', '2023'],
    ['2028-12-31T23:00:00', '53', '366', '12', '2028'],
  ])('labels %s', (time, week_of_the_year, day_of_the_year, month, year) => {
    expect(calendarLabels(parseTime(time))).toEqual({ week_of_the_year, day_of_the_year, month, year });
  });
});
