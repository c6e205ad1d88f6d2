import { formatTime, isMargayError, monthOf, type DataFrame, type Instant, type Period } from '@margay/sdk';
import { countPoints, PAGE_SIZE, type PointSource } from './point-source';

export interface Month extends Period {
  /** Such as `2026-11`. */
  readonly name: string;
}

/** The months of `span` in UTC. Each bound moves on to the next begin of a period, of which `grid` is one. */
export function monthsOf(span: Period, grid: Instant, periodLength: number): Month[] {
  const aligned = (time: Instant) => grid + Math.ceil((time - grid) / periodLength) * periodLength;
  const months: Month[] = [];
  for (let month = monthOf(span.begin); month.begin < span.end; month = monthOf(month.end))
    months.push({
      name: formatTime(month.begin).slice(0, 7),
      begin: aligned(month.begin),
      end: aligned(month.end),
    });
  return months.filter(({ begin, end }) => begin < end);
}

/** Reads `span` in order. The windows grow while replies are small, and shrink when one is too large, too slow or fails. */
export async function* readInWindows(
  source: PointSource,
  span: Period,
  periodLength: number,
): AsyncGenerator<{ frames: DataFrame[]; until: Instant }> {
  let periods = 1;
  for (let begin = span.begin; begin < span.end;) {
    periods = Math.min(periods, source.widestWindow, Math.ceil((span.end - begin) / periodLength));
    const end = Math.min(span.end, begin + periods * periodLength);
    const frames = await source.read({ begin, end }).catch((error: unknown) => {
      if (periods === 1 || isMargayError(error, 'configuration')) throw error;
      return undefined;
    });
    if (!frames) {
      periods = Math.ceil(periods / 4);
      continue;
    }
    yield { frames, until: end };
    begin = end;
    if (countPoints(frames) < PAGE_SIZE / 3) periods *= 2;
  }
}
