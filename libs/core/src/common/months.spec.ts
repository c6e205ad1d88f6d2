import { formatTime, parseTime } from '@margay/sdk';
import { monthBounds, monthHolding, monthsBetween } from './months';

it.each([
  ['UTC', '2028-02', '2028-02-01T00:00:00Z', 696],
  ['Europe/Zurich', '2026-03', '2026-02-28T23:00:00Z', 743],
  ['Europe/Zurich', '2026-10', '2026-09-30T22:00:00Z', 745],
  ['Asia/Kolkata', '2026-11', '2026-10-31T18:30:00Z', 720],
  ['America/New_York', '2026-11', '2026-11-01T04:00:00Z', 721],
  // The clocks skipped the midnight of 1 October.
  ['America/Asuncion', '2023-10', '2023-10-01T04:00:00Z', 743],
  ['Pacific/Kiritimati', '2027-01', '2026-12-31T10:00:00Z', 744],
])('in %s, %s begins at %s and has %d hours', (zone, month, first, hours) => {
  const { begin, end } = monthBounds(zone, month);
  expect([formatTime(begin), (end - begin) / 3600]).toEqual([first, hours]);
});

it.each(['Europe/Zurich', 'Asia/Kolkata', 'America/New_York'])(
  'in %s, each quarter of an hour of a year is in one month',
  (zone) => {
    const months = monthsBetween('2025-12', '2027-01').map((month) => ({
      month,
      ...monthBounds(zone, month),
    }));
    const misplaced = [];
    for (let at = parseTime('2026-01-01'); at < parseTime('2027-01-01'); at += 900) {
      const holders = months.filter(({ begin, end }) => begin <= at && at < end).map(({ month }) => month);
      if (holders.join() !== monthHolding(at, (month) => monthBounds(zone, month))) misplaced.push(at);
    }
    expect(misplaced).toEqual([]);
  },
);
