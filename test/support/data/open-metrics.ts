export interface Sample {
  readonly metric: string;
  readonly labels: Readonly<Record<string, string>>;
  readonly value: string;
  /** Seconds since the epoch. */
  readonly time: number;
}

/** Samples as the text that `startPrometheus` loads. */
export function openMetrics(samples: readonly Sample[]): string {
  const escape = (text: string) => text.replace(/[\\"]/g, '\\$&').replaceAll('\n', '\\n');
  return [...samples]
    .sort((one, other) => one.metric.localeCompare(other.metric) || one.time - other.time)
    .map(({ metric, labels, value, time }) => {
      const pairs = Object.entries(labels).map(([name, text]) => `${name}="${escape(text)}"`);
      return `${metric}{${pairs.join(',')}} ${value} ${time}\n`;
    })
    .join('');
}
