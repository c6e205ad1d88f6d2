import { HTTP_OPTIONS } from '@margay/http-client';
import { field, type Values } from '@margay/sdk';

export const OPTIONS = {
  version: field.integer({
    default: 1,
    min: 1,
    max: 3,
    description: 'The major version of InfluxDB: 1 or 2.',
  }),
  host: field.text({ default: 'localhost', description: 'Version 1: the name or address of the server.' }),
  port: field.integer({ default: 8086, min: 1, max: 65_535, description: 'Version 1: its port.' }),
  use_ssl: field.boolean({ default: false, description: 'Version 1: connect with TLS.' }),
  database: field.text({ default: 'cloudkitty', description: 'Version 1: the database.' }),
  retention_policy: field.text({ default: 'autogen', description: 'Version 1: the retention policy.' }),
  username: field.text({ description: 'Version 1: the user.' }),
  password: field.text({ secret: true, description: "Version 1: the user's password." }),
  url: field.url({ description: 'Version 2: the address of the server.' }),
  org: field.text({ default: 'openstack', description: 'Version 2: the organisation.' }),
  bucket: field.text({ default: 'cloudkitty', description: 'Version 2: the bucket.' }),
  token: field.text({ secret: true, description: 'Version 2: a token that may read and write the bucket.' }),
  cafile: HTTP_OPTIONS.cafile,
  insecure: HTTP_OPTIONS.insecure,
  timeout: field.number({
    default: 60,
    min: 0,
    max: 86_400,
    description: 'Seconds for which the server may stay silent during a write; 0 for no limit.',
  }),
  query_timeout: field.integer({
    min: 0,
    max: 86_400_000,
    description:
      'The same for queries and deletes, in milliseconds. Default: an hour, or timeout if that is longer.',
  }),
};

export type Options = Values<typeof OPTIONS>;

export const NO_VERSION_3 =
  'InfluxDB 3 cannot be used: it cannot delete single points, which resets and reprocessing need';

export function checkOptions(options: Options): string[] {
  if (options.version === 3) return [NO_VERSION_3];
  if (options.version === 2) {
    const missing = (['url', 'token'] as const).filter((name) => options[name] === undefined);
    return missing.map((name) => `set ${name}: InfluxDB 2 needs it`);
  }
  const fits = !/[/@?#]/.test(options.host) && URL.canParse(version1Url(options));
  return fits ? [] : ['host must be a name or an address alone: set port and use_ssl apart'];
}

export function version1Url({ host, port, use_ssl }: Options): string {
  const bracketed = host.includes(':') && !host.startsWith('[') ? `[${host}]` : host;
  return `${use_ssl ? 'https' : 'http'}://${bracketed}:${port}`;
}
