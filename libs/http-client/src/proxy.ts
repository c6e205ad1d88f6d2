import { BlockList, isIP } from 'node:net';
import { ConfigurationError } from '@margay/sdk';

const variable = (name: string): string => process.env[name] || process.env[name.toUpperCase()] || '';

/** The proxy that `http_proxy` or `https_proxy` names for this URL, unless `no_proxy` exempts its host. */
export function proxyFor(url: URL): URL | undefined {
  const name = `${url.protocol.slice(0, -1)}_proxy`;
  const text = variable(name);
  if (
    text === '' ||
    variable('no_proxy')
      .split(/[\s,]+/)
      .some((entry) => exempts(entry, url))
  )
    return undefined;
  const address = text.includes('://') ? text : `http://${text}`;
  if (/^https?:/i.test(address) && URL.canParse(address)) return new URL(address);
  throw new ConfigurationError(`${name} must be an http:// or https:// address`);
}

/** An entry is `*`, a name with its subdomains, an address or a network; a port may follow a name or address. */
function exempts(entry: string, { hostname, host }: URL): boolean {
  const address = hostname.replace(/^\[|\]$/g, '');
  const [, network = '', bits] = /^(.+)\/(\d+)$/.exec(entry) ?? [];
  const family = isIP(network);
  if (family !== 0) {
    if (family !== isIP(address) || Number(bits) > (family === 4 ? 32 : 128)) return false;
    const [list, type] = [new BlockList(), family === 4 ? 'ipv4' : 'ipv6'] as const;
    list.addSubnet(network, Number(bits), type);
    return list.check(address, type);
  }
  const name = entry.toLowerCase().replace(/^\*?\./, '');
  return entry === '*' || (name !== '' && [address, host].some((own) => `.${own}`.endsWith(`.${name}`)));
}
