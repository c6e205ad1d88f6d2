import { getFips } from 'node:crypto';
import { unescape } from 'node:querystring';
import { ConfigurationError } from '@margay/sdk';
import { DriverOptions, type Remarks } from './driver-options';
import type { Settings } from '../settings';
import type { Tls } from './tls';

export interface BrokerTarget extends Remarks {
  /** For an AMQP client. There are none without RabbitMQ. */
  readonly urls: readonly string[];
  readonly tls?: Tls;
  /** Whether the client certificate stands in for the password. */
  readonly externalLogin?: boolean;
  readonly heartbeatSeconds?: number;
}

/** oslo.messaging's options for pools, retries and its own queues. Margay has one queue, and can do without it. */
export const RABBIT_TUNING =
  /^(rpc_conn_pool_size|conn_pool_\w+|kombu_(?!ssl)\w+|amqp_(durable_queues|auto_delete)|rabbit_(retry_\w+|interval_max|ha_queues|(transient_)?quorum_\w+|transient_queues_ttl|qos_prefetch_count|stream_fanout)|heartbeat_(rate|in_pthread)|direct_mandatory_flag|enable_cancel_on_failover|use_queue_manager|hostname|processname)$/;

const SUBJECT = '[DEFAULT] transport_url';
const TRANSPORT_URL = /^([a-z][\w+]*):\/\/?(.*)$/is;
// Not `new URL`: there may be several hosts, each with its own credentials.
const BROKER = /^(?:([^:]*)(?::(.*))?@)?(\[[\da-f:.]+\]|[\w.-]+)(?::(\d+))?$/i;
const RABBIT_SCHEMES = ['rabbit', 'kombu'];
const TLS_VERSIONS = { '1.2': 'TLSv1.2', '1.3': 'TLSv1.3' } as const;
/** Each is taken as the oldest version to accept, and Node accepts none before 1.2. */
const SSL_VERSIONS = {
  ...Object.fromEntries(['SSLv23', 'TLSv1', 'TLSv1_1', 'TLSv1_2'].map((name) => [name, 'TLSv1.2' as const])),
  TLSv1_3: 'TLSv1.3',
} as const;

/**
 * The brokers that oslo.messaging's `transport_url` names. Its query overrides `[oslo_messaging_rabbit]`.
 * Errors never repeat the URL, since it holds passwords.
 */
export function brokerTarget(
  transportUrl: string | undefined,
  section: Partial<Settings['oslo_messaging_rabbit']> = {},
): BrokerTarget {
  if (transportUrl === undefined) return { urls: [], warnings: [], unused: [] };
  const [, scheme, rest = ''] = TRANSPORT_URL.exec(transportUrl) ?? [];
  if (scheme === undefined) throw malformed();
  if (!RABBIT_SCHEMES.includes(scheme.toLowerCase())) {
    const warning = `${SUBJECT} is not rabbit://, so no broker is used: processors find their work in the database`;
    return { urls: [], warnings: scheme === 'fake' ? [] : [warning], unused: [] };
  }

  const [, brokers = '', virtualHost = '', query] =
    /^((?:.*@)?[^/?]*)(?:\/([^?]*))?(?:\?(.*))?$/s.exec(rest) ?? [];
  const options = new DriverOptions(SUBJECT, [
    ...Object.entries(section).map(([name, value]) => [name, String(value ?? '')] as const),
    ...new URLSearchParams(query),
  ]);
  const tls = tlsOf(options);
  const externalLogin = options.choice('rabbit_login_method', {
    PLAIN: false,
    AMQPLAIN: false,
    EXTERNAL: true,
  });
  const heartbeatSeconds = options.number('heartbeat_timeout_threshold');
  const escaped = (text: string): string => encodeURIComponent(unescape(text));
  const urls = (brokers || 'localhost').split(',').map((broker) => {
    const match = BROKER.exec(broker.trim());
    if (!match) throw malformed();
    const [, user = 'guest', password = 'guest', host, port = tls ? '5671' : '5672'] = match;
    return `amqp${tls ? 's' : ''}://${escaped(user)}:${escaped(password)}@${host}:${port}/${escaped(virtualHost || '/')}`;
  });
  return { urls, tls, externalLogin, heartbeatSeconds, ...options.remarks(RABBIT_TUNING) };
}

function tlsOf(options: DriverOptions): Tls | undefined {
  const authority = options.text('ssl_ca_file');
  const oldest = options.choice('ssl_version', SSL_VERSIONS);
  const tls: Tls = {
    verify: options.flag('ssl_enforce_hostname_verification') === false ? 'chain' : 'identity',
    authorities: authority ? [authority] : [],
    certFile: options.text('ssl_cert_file'),
    keyFile: options.text('ssl_key_file'),
    minVersion: options.choice('tls_minimum_version', TLS_VERSIONS) ?? oldest,
    maxVersion: options.choice('tls_maximum_version', TLS_VERSIONS),
  };
  const [on, fips] = [options.flag('ssl'), options.flag('ssl_enforce_fips_mode')];
  if (on && fips && !getFips())
    throw options.fault('ssl_enforce_fips_mode needs a Node that runs in FIPS mode');
  if (!on && (authority ?? tls.certFile))
    options.warn('certificates are named, but ssl is off: TLS is not used');
  return on ? tls : undefined;
}

function malformed(): ConfigurationError {
  return new ConfigurationError(
    `${SUBJECT} must look like rabbit://user:password@host:5672,user:password@other:5672/vhost`,
  );
}
