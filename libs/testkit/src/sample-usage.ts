import { parseTime, type Instant, type Period } from '@margay/sdk';

/** One reading of one resource. It is that resource's only reading in its hour. */
export interface UsageSample {
  readonly scopeId: string;
  readonly time: Instant;
  /** The label that identifies the resource: a UUID. */
  readonly id: string;
  /** A further label of the resource. */
  readonly flavor: string;
  readonly value: string;
}

export interface SampleUsageOptions {
  /** The first of the three hours. Default: 2026-11-02T00:00:00Z. */
  readonly begin?: Instant;
  /** For a source that stores doubles: use only values that a double can spell. */
  readonly doubles?: boolean;
}

export const HOUR = 3600;
export const SAMPLE_BEGIN = parseTime('2026-11-02T00:00:00Z');

/** Scopes that a careless query mixes up or cannot spell. */
export const SAMPLE_SCOPES: readonly string[] = ['alpha', 'Alpha', 'al.ha', 'alpha-2', `a"b\\c,d' é`];

/** Three hours of usage to load into a source: with gaps, a zero, and values that rounding would change. */
export function sampleUsage({
  begin = SAMPLE_BEGIN,
  doubles = false,
}: SampleUsageOptions = {}): UsageSample[] {
  const long = doubles ? '123456789012.5' : '123456789012.123456789012';
  const resources = [
    { scope: 0, flavor: 'small', values: ['0.1', long, '0'] },
    { scope: 0, flavor: 'large', values: ['2', undefined, '0.000000123'] },
    { scope: 1, flavor: 'small', values: [undefined, '3', undefined] },
    { scope: 2, flavor: 'small', values: ['4', '5', undefined] },
    { scope: 3, flavor: 'small', values: ['6', undefined, '7'] },
    { scope: 4, flavor: `x"y\\z,w' ü`, values: [undefined, '8', '9'] },
  ];
  return resources.flatMap(({ scope, flavor, values }, index) => {
    const resource = {
      scopeId: String(SAMPLE_SCOPES[scope]),
      id: `00000000-0000-4000-8000-00000000000${index}`,
      flavor,
    };
    return values.flatMap((value, hour) =>
      value === undefined ? [] : [{ ...resource, time: begin + hour * HOUR + HOUR / 2, value }],
    );
  });
}

/** The hours that hold the samples, and an empty one on either side. */
export function hoursAround(usage: readonly UsageSample[]): Period[] {
  const hours = usage.map(({ time }) => Math.floor(time / HOUR));
  const [first, last] = [Math.min(...hours) - 1, Math.max(...hours) + 1];
  return Array.from({ length: last - first + 1 }, (_, i) => ({
    begin: (first + i) * HOUR,
    end: (first + i + 1) * HOUR,
  }));
}
