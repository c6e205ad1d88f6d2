import { unescape } from 'node:querystring';
import { ConfigurationError } from '@margay/sdk';

const TRANSPORT_URL = /^([a-z][\w+]*):\/\/?(.*)$/is;
// Not `new URL`: there may be several hosts, each with its own credentials.
const BROKER = /^(?:([^:]*)(?::(.*))?@)?(\[[\da-f:.]+\]|[\w.-]+)(?::(\d+))?$/i;
const RABBIT_SCHEMES = ['rabbit', 'kombu'];

/**
 * The AMQP URLs of the brokers that oslo.messaging's `transport_url` names; none if it is unset or
 * names anything but RabbitMQ. Errors never repeat the URL, since it holds passwords.
 */
export function brokerUrls(transportUrl: string | undefined, ssl = false): string[] {
  if (transportUrl === undefined) return [];
  const [, scheme, rest = ''] = TRANSPORT_URL.exec(transportUrl) ?? [];
  if (scheme === undefined) throw malformed();
  if (!RABBIT_SCHEMES.includes(scheme.toLowerCase())) return [];

  const [, brokers = '', virtualHost = '', query] =
    /^((?:.*@)?[^/?]*)(?:\/([^?]*))?(?:\?(.*))?$/s.exec(rest) ?? [];
  const secure = ssl || /^(true|1|yes)$/i.test(new URLSearchParams(query).get('ssl') ?? '');
  const escaped = (text: string): string => encodeURIComponent(unescape(text));
  return (brokers || 'localhost').split(',').map((broker) => {
    const match = BROKER.exec(broker.trim());
    if (!match) throw malformed();
    const [, user = 'guest', password = 'guest', host, port = secure ? '5671' : '5672'] = match;
    return `amqp${secure ? 's' : ''}://${escaped(user)}:${escaped(password)}@${host}:${port}/${escaped(virtualHost || '/')}`;
  });
}

function malformed(): ConfigurationError {
  return new ConfigurationError(
    '[DEFAULT] transport_url must look like rabbit://user:password@host:5672,user:password@other:5672/vhost',
  );
}
