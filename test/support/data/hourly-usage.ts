/** The begin of an hour of the day on which test sites start to rate, as the v2 API gives it. */
export const hour = (n: number) => `2026-11-02T${String(n).padStart(2, '0')}:00:00+00:00`;

export const THAT_DAY = 'begin=2026-11-02&end=2026-11-03';

/** A `usage.jsonl` in which each scope uses the given quantity of `metric` in each of the first hours. */
export function hourlyUsage(quantities: Record<string, string>, hours: number, metric = 'usage'): string {
  const lines = Object.entries(quantities).flatMap(([project_id, value]) =>
    Array.from({ length: hours }, (_, n) => ({
      time: hour(n),
      metric,
      value,
      project_id,
      id: 'vm',
      flavor: 'small',
    })),
  );
  return lines.map((line) => `${JSON.stringify(line)}\n`).join('');
}
