import type { Credentials } from './http';
import { LOOPBACK } from './loopback';
import { Sandbox, type ServerControl } from './sandbox';
import { bcrypt, createCertificate, type Certificate } from './secrets';

export const PROMTOOL = '/usr/bin/promtool';

export interface PrometheusOptions {
  /** Samples in the OpenMetrics text format, with timestamps in seconds. `# EOF` is optional. */
  readonly openMetrics?: string;
  /** Puts ready-made blocks into the data folder. */
  readonly fill?: (folder: string) => Promise<void>;
  /** More command-line flags, such as `--query.max-samples=1000`. */
  readonly flags?: readonly string[];
  /** The text of `prometheus.yml`. By default nothing is scraped. */
  readonly config?: string;
  /** Serves HTTPS with a self-signed certificate; `mutual` also demands it of clients. */
  readonly tls?: boolean | 'mutual';
  /** Demands these credentials. */
  readonly auth?: Credentials;
}

export interface Prometheus extends ServerControl {
  /** The root, without a trailing slash. */
  readonly url: string;
  /** The value for `prometheus_url`: the root and `/api/v1`. */
  readonly apiUrl: string;
  readonly port: number;
  /** With `tls`, the certificate to trust. */
  readonly caFile: string | undefined;
  /** With `tls`, what a client may present. */
  readonly clientCertificate: Certificate | undefined;
}

export function startPrometheus(options: PrometheusOptions = {}): Promise<Prometheus> {
  return Sandbox.open('prometheus', async (sandbox) => {
    if (options.openMetrics !== undefined) await backfill(sandbox, options.openMetrics);
    await options.fill?.(sandbox.path('data'));
    const certificate = options.tls ? await createCertificate(sandbox) : undefined;
    const web = {
      tls_server_config: certificate && {
        cert_file: certificate.certFile,
        key_file: certificate.keyFile,
        ...(options.tls === 'mutual' && {
          client_auth_type: 'RequireAndVerifyClientCert',
          client_ca_file: certificate.certFile,
        }),
      },
      basic_auth_users: options.auth && {
        [options.auth.username]: await bcrypt(sandbox, options.auth.password),
      },
    };
    const port = await sandbox.port();
    const control = await sandbox.daemon({
      name: 'prometheus',
      command: '/usr/bin/prometheus',
      args: [
        `--config.file=${await sandbox.write('prometheus.yml', options.config ?? '')}`,
        `--web.config.file=${await sandbox.write('web.yml', JSON.stringify(web))}`,
        `--web.listen-address=${LOOPBACK}:${port}`,
        `--storage.tsdb.path=${sandbox.path('data')}`,
        '--storage.tsdb.retention.time=100y',
        ...(options.flags ?? []),
      ],
      ready: (log) => log().includes('Server is ready to receive web requests'),
    });
    const url = `${certificate ? 'https' : 'http'}://${LOOPBACK}:${port}`;
    return {
      ...control,
      url,
      apiUrl: `${url}/api/v1`,
      port,
      caFile: certificate?.certFile,
      clientCertificate: certificate,
    };
  });
}

async function backfill(sandbox: Sandbox, openMetrics: string): Promise<void> {
  const samples = openMetrics
    .trim()
    .replace(/# EOF$/, '')
    .trimEnd();
  const input = await sandbox.write('samples.om', `${samples}\n# EOF\n`.trimStart());
  // promtool reads the whole input once for each block, so few long blocks load much faster.
  await sandbox.run(PROMTOOL, [
    ...['tsdb', 'create-blocks-from', 'openmetrics', '--quiet', '--max-block-duration=2000h'],
    ...[input, sandbox.path('data')],
  ]);
}
