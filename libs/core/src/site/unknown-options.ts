import { suggestion, type Findings } from '../config/findings';
import { sectionName } from '../config/ini';
import type { Setting } from '../config/layers';
import { placeOf, type SectionReader } from '../config/section-reader';
import { ABOUT_TLS } from '../config/connections/tls';
import { RABBIT_TUNING } from '../config/connections/transport-url';
import { bundledPlugins, sectionOf } from '../plugins/bundled';
import { FOREIGN_STORES, WAY_TO_IMPORT } from './foreign-stores';

const anyOf = (...patterns: string[]) => new RegExp(`^(?:${patterns.join(' ').replaceAll(' ', '|')})$`);

/** Sections of OpenStack's libraries, and of the API, which a processor has no use for. */
const QUIET_SECTIONS = anyOf('oslo_.* cors healthcheck profiler ssl cache api keystone_authtoken');

const KEYSTONE_SESSION = 'collect_timing split_loggers keystone_version http_pool_maxsize';
const KEYSTONE_MIDDLEWARE =
  'interface region_name use_oslo_cache cache_security_strategy ' +
  'memcache.* service_token_.* token_cache_time revocation_cache_time signing_dir auth_version service_type ' +
  'delay_auth_decision include_service_catalog enforce_token_bind http_connect_timeout http_request_max_retries';

/** Valid options of CloudKitty and its libraries that change nothing in Margay. */
const QUIET_OPTIONS = new Map([
  [
    'DEFAULT',
    anyOf(
      'host api_paste_config control_exchange executor_thread_pool_size rpc_.* conn_pool_.* backdoor_.*',
      'log_dir log_config_append log_date_format log_options log_color log_rotat.* logging_.* default_log_levels',
      'max_logfile_.* watch_log_file use_syslog use_journal use_json use_stderr use_eventlog syslog_log_facility',
      'publish_errors instance_format instance_uuid_format rate_limit_.* fatal_deprecations graceful_shutdown_timeout',
    ),
  ],
  [
    'database',
    anyOf(
      'backend slave_connection synchronous_reader sqlite_synchronous mysql_.* connection_(?:recycle_time|debug|trace) idle_timeout',
      'max_pool_size max_overflow pool_timeout max_retries retry_interval use_db_reconnect db_.*',
    ),
  ],
  ['api', anyOf('pecan_debug')],
  ['oslo_messaging_rabbit', RABBIT_TUNING],
  ['healthcheck', anyOf('backends detailed ignore_proxied_requests')],
  ['storage', anyOf('version retention_period')],
  ['orchestrator', anyOf('coordination_url')],
]);
/** Sections in which an ignored option could leave a connection unprotected. */
const CONNECTION_SECTIONS = ['database', 'oslo_messaging_rabbit'];
const QUIET_WITH_CREDENTIALS = anyOf(KEYSTONE_SESSION, KEYSTONE_MIDDLEWARE);

/** Warns of each section and option that nothing has read, unless it is known to be harmless. */
export function warnOfUnknownOptions({ layers, known }: SectionReader, findings: Findings): void {
  const names = [...layers.sections.keys()];
  const quiet = new Set([
    ...bundledPlugins().map(sectionOf),
    ...names.map((name) => sectionName(layers.get(name, 'auth_section')?.value ?? '')),
  ]);
  for (const [name, { origin }] of layers.sections) {
    const options = known.get(name);
    const settings = layers.settingsOf(name);
    if (options) {
      for (const setting of settings.filter((setting) => !options.has(setting.name))) {
        const place = placeOf(setting);
        if (isQuiet(setting, options.has('auth_url'))) findings.unused.add(`[${name}] ${setting.name}`);
        else if (CONNECTION_SECTIONS.includes(name) && asksForTls(setting))
          findings.faults.add(`${place} is about TLS, and Margay cannot honour it${hint(setting, known)}`);
        else findings.warnings.add(`${place} is not a known option and is ignored${hint(setting, known)}`);
      }
    } else if (settings.length > 0 && [...FOREIGN_STORES.values()].includes(name)) {
      findings.warnings.add(
        `${origin}: [${name}] is for a store that Margay cannot read: ${WAY_TO_IMPORT}; then take the section out`,
      );
    } else if (settings.length > 0 && !quiet.has(name) && !QUIET_SECTIONS.test(name)) {
      const nearest = suggestion(name, [...known.keys(), ...quiet]);
      findings.warnings.add(`${origin}: [${name}] is not a known section and is ignored${nearest}`);
    }
  }
}

function asksForTls({ name, value }: Setting): boolean {
  return ABOUT_TLS.test(name) && !/^(false|no|off|0)$/i.test(value);
}

function isQuiet({ section, name }: Setting, holdsCredentials: boolean): boolean {
  return QUIET_OPTIONS.get(section)?.test(name) || (holdsCredentials && QUIET_WITH_CREDENTIALS.test(name));
}

function hint({ section, name }: Setting, known: SectionReader['known']): string {
  const nearest = suggestion(name, known.get(section)?.keys() ?? []);
  const homes = [...known].filter(([, options]) => options.has(name)).map(([home]) => `[${home}]`);
  return nearest || (homes.length > 0 ? `; it belongs in ${homes.join(' or ')}` : '');
}
