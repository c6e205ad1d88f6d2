import { homedir } from 'node:os';
import { join } from 'node:path';
import { PYTHON_OPTIONS } from '@margay/python';
import { field, type Values } from '@margay/sdk';
import { BILLING_OPTIONS } from './billing-options';
import { EXPORT_OPTIONS } from './export-options';
import { NOTIFY_OPTIONS } from './notify-options';

const userStateFolder = join(process.env.XDG_STATE_HOME || join(homedir(), '.local', 'state'), 'margay');

/** The host's own sections of the configuration file. */
export const HOST_SECTIONS = {
  DEFAULT: {
    state_path: field.path({ default: userStateFolder, description: 'Folder of the embedded database.' }),
    debug: field.boolean({ default: false, description: 'Log every batch and request.' }),
    log_file: field.path({ description: 'File to log to, in place of standard error.' }),
    transport_url: field.text({
      secret: true,
      description: 'RabbitMQ, through which processors share work.',
    }),
  },
  oslo_messaging_rabbit: {
    ssl: field.boolean({ default: false, description: 'Reach RabbitMQ over TLS.' }),
    ssl_ca_file: field.path({ description: "Certificate authority that signed RabbitMQ's certificate." }),
    ssl_cert_file: field.path({ description: 'Client certificate.' }),
    ssl_key_file: field.path({ description: "The client certificate's key." }),
    ssl_enforce_hostname_verification: field.boolean({
      default: true,
      description: "Check that RabbitMQ's certificate names its host.",
    }),
    ssl_enforce_fips_mode: field.boolean({
      default: false,
      description: 'Start only if Node runs in FIPS mode.',
    }),
    ssl_version: field.text({
      description: 'Oldest protocol to accept, such as TLSv1_2. Never one before 1.2.',
    }),
    tls_minimum_version: field.text({ description: '1.2 or 1.3. It overrides ssl_version.' }),
    tls_maximum_version: field.text({ description: '1.2 or 1.3.' }),
    rabbit_login_method: field.text({
      description: 'PLAIN or AMQPLAIN for the password, EXTERNAL for the client certificate.',
    }),
    heartbeat_timeout_threshold: field.integer({
      min: 0,
      description: 'Heartbeat time-out, in seconds. Default, and for 0: 15.',
    }),
  },
  database: {
    connection: field.text({
      secret: true,
      description: 'SQLAlchemy URL of a MySQL, MariaDB or SQLite database. Default: SQLite under state_path.',
    }),
    connection_parameters: field.text({
      secret: true,
      description: "More of that URL's query, as name=value&name=value.",
    }),
    statement_timeout: field.integer({
      default: 3600,
      min: 1,
      description: 'Seconds for which MySQL or MariaDB may work on one statement; a day during an upgrade.',
    }),
  },
  import_cloudkitty: {
    connection: field.text({
      secret: true,
      description:
        'SQLAlchemy URL of the CloudKitty database to import. Default: [database] connection. If it is set, nothing is rated before the import.',
    }),
    auth_section: field.text({
      default: 'keystone_authtoken',
      description:
        "Section with an administrator's Keystone credentials, and the HTTP options, for --points-from.",
    }),
  },
  fetcher: {
    backend: field.text({
      default: 'keystone',
      description: 'Fetcher: a bundled name, a package or a path.',
    }),
    interval: field.number({
      min: 0,
      description: 'Seconds between two searches for new scopes. Default: the period, but at most 300.',
    }),
    deactivate_after: field.integer({
      default: 90 * 86_400,
      min: 0,
      description:
        'Seconds after which a scope that is unlisted and has no usage is set inactive; 0 for never.',
    }),
  },
  collect: {
    collector: field.text({
      default: 'gnocchi',
      description: 'Collector: a bundled name, a package or a path.',
    }),
    extra_collectors: field.list(field.text(), {
      default: [],
      description: 'Further collectors that metrics may be mapped to.',
    }),
    period: field.integer({ default: 3600, min: 1, description: 'Length of a period, in seconds.' }),
    wait_periods: field.integer({
      default: 2,
      min: 0,
      description: 'Periods that must pass from the begin of a period before it is rated; at least 1 counts.',
    }),
    first_period: field.time({
      description:
        'Where a new scope starts. Default: the first of this month, UTC, or of the month of its first row in usage files.',
    }),
    metrics_conf: field.path({
      default: '/etc/cloudkitty/metrics.yml',
      description: 'The metric definitions.',
    }),
    scope_key: field.text({ default: 'project_id', description: 'The label that names the scope.' }),
    abandoned_scope_key: field.text({
      description:
        'The last scope_key, to change it although some of its scopes are behind. Their periods stay unbilled.',
    }),
  },
  rating: {
    modules: field.list(field.text(), {
      default: ['hashmap', 'noop', 'pyscripts'],
      description: 'Rating modules to load: bundled names, packages or paths. Enable them through the API.',
    }),
  },
  python: PYTHON_OPTIONS,
  storage: {
    backend: field.text({
      description:
        'Storage driver. Default: influxdb if there is a [storage_influxdb] section, otherwise sql.',
    }),
    keep_totals_seconds: field.integer({
      default: 3600,
      min: 0,
      description:
        "With a store other than sql, how long a day's totals by project and type serve summaries if Margay does not write to that day; 0 for never.",
    }),
  },
  export: EXPORT_OPTIONS,
  billing: BILLING_OPTIONS,
  notify: NOTIFY_OPTIONS,
  orchestrator: {
    max_workers: field.integer({
      min: 0,
      description: 'Most processes that rate new periods; 0 turns that work off. Default: one for each core.',
    }),
    max_workers_reprocessing: field.integer({
      min: 0,
      description: 'Most processes that carry out reprocessing tasks; 0 turns that work off.',
    }),
    max_threads: field.integer({
      default: 16,
      min: 1,
      description: 'Most collector calls at once for one batch.',
    }),
    collector_request_timeout: field.number({
      default: 600,
      min: 0,
      description: 'Seconds after which the host gives up on one collector call; 0 for never.',
    }),
    skip_datapoints_expression: field.text({
      description: 'Python expression over `datapoint`; a point for which it is true is not stored.',
    }),
    batch_points: field.integer({ default: 25_000, min: 1, description: 'Points to aim for in one batch.' }),
    batching: field.boolean({
      default: true,
      description: 'Let collectors ask for many scopes and periods at once.',
    }),
    split_after_seconds: field.number({
      default: 20,
      min: 0,
      description: 'Silence of the source after which a batch of several scopes is split; 0 for never.',
    }),
    lease_seconds: field.integer({
      default: 30,
      min: 1,
      description: 'Silence after which a processor counts as dead and its scopes are taken over.',
    }),
    stall_seconds: field.number({
      default: 900,
      min: 1,
      description:
        'Time without a finished batch, while there is work, after which the liveness probe fails.',
    }),
    queue: field.text({ default: 'margay.work', description: 'Name of the work queue in RabbitMQ.' }),
    probe_host: field.text({
      default: '127.0.0.1',
      description: 'Address on which a processor serves its probes.',
    }),
    probe_port: field.integer({
      min: 1,
      max: 65535,
      description:
        'Port on which a processor serves /health/live, /health/ready and /metrics. Default: none.',
    }),
    retry_seconds: field.number({
      default: 10,
      min: 0,
      description: 'Wait after a first failure. It doubles with each further one, up to 15 minutes.',
    }),
  },
};

export type Settings = { readonly [S in keyof typeof HOST_SECTIONS]: Values<(typeof HOST_SECTIONS)[S]> };

/** The injection token of the {@link Settings}, for the layers that come before the whole site. */
export const SETTINGS = Symbol('settings');
