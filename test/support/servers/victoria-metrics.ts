import { fetchOk } from './http';
import { LOOPBACK } from './loopback';
import { answers } from './ports';
import { Sandbox, type ServerControl } from './sandbox';

export interface VictoriaMetricsOptions {
  /** As for `startPrometheus`. */
  readonly openMetrics?: string;
  /** More command-line flags, such as `-search.maxSamplesPerQuery=1000`. */
  readonly flags?: readonly string[];
}

export interface VictoriaMetrics extends ServerControl {
  /** The root, without a trailing slash. */
  readonly url: string;
  /** The value for `prometheus_url`. */
  readonly apiUrl: string;
  /** Adds samples, also old ones, and returns once queries see them. */
  load(openMetrics: string): Promise<void>;
}

export function startVictoriaMetrics(options: VictoriaMetricsOptions = {}): Promise<VictoriaMetrics> {
  return Sandbox.open('victoria-metrics', async (sandbox) => {
    const port = await sandbox.port();
    const url = `http://${LOOPBACK}:${port}`;
    const control = await sandbox.daemon({
      name: 'victoria-metrics',
      command: '/usr/bin/victoria-metrics',
      args: [
        `-httpListenAddr=${LOOPBACK}:${port}`,
        `-storageDataPath=${sandbox.path('data')}`,
        '-retentionPeriod=50y',
        '-memory.allowedBytes=256MB',
        ...(options.flags ?? []),
      ],
      ready: () => answers(`${url}/health`),
    });
    const stored = async () => {
      const text = await (await fetchOk(`${url}/metrics`)).text();
      return Number(/^vm_rows_added_to_storage_total (\d+)/m.exec(text)?.[1]);
    };
    const load = async (body: string) => {
      const expected = (await stored()) + (body.match(/^[^#\n]/gm)?.length ?? 0);
      await fetchOk(`${url}/api/v1/import/prometheus`, { method: 'POST', body });
      // The import answers before it has parsed its input.
      for (let tries = 0; (await stored()) < expected; tries++) {
        if (tries === 600) throw new Error(`VictoriaMetrics did not take all samples: ${control.log()}`);
        await new Promise((resolve) => setTimeout(resolve, 50));
      }
      await fetchOk(`${url}/internal/force_flush`);
    };
    if (options.openMetrics) await load(options.openMetrics);
    return { ...control, url, apiUrl: `${url}/api/v1`, load };
  });
}
