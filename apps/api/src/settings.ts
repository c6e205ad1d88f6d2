import type { AppSection, Site } from '@margay/core';
import { checkKeystoneOptions, KEYSTONE_OPTIONS } from '@margay/keystone';
import { ConfigurationError, field, type Values } from '@margay/sdk';

const names = (description: string, fallback: string[] = []) =>
  field.list(field.text(), { default: fallback, description });

export const AUTH_STRATEGIES = ['keystone', 'token', 'noauth'] as const;
export type AuthStrategy = (typeof AUTH_STRATEGIES)[number];

const SECTIONS = {
  DEFAULT: {
    auth_strategy: field.choice(AUTH_STRATEGIES, {
      description: 'How callers are identified. Default: keystone.',
    }),
  },
  api: {
    host_ip: field.text({
      description: 'Address to listen on. Default: 127.0.0.1 with noauth, otherwise 0.0.0.0.',
    }),
    port: field.integer({
      default: 8889,
      min: 0,
      max: 65_535,
      description: 'Port to listen on; 0 for any free one.',
    }),
    allowed_hosts: names('Further names under which a noauth server may be reached.'),
    v1_frames: field.choice(['grouped', 'single'], {
      default: 'grouped',
      description:
        "/v1/storage/dataframes gives a frame for each period, tenant and type; or, like CloudKitty's v1 storage, for each point.",
    }),
    max_body_size: field.integer({
      default: 64 * 2 ** 20,
      min: 1024,
      max: 256 * 2 ** 20,
      description: 'Most bytes in the body of a request.',
    }),
  },
  cors: {
    allowed_origin: names('Origins whose pages may call the API, such as https://dashboard.example.org.'),
    allow_credentials: field.boolean({ default: true, description: 'Let those pages send credentials.' }),
    allow_methods: names('Methods that those pages may use.', ['GET', 'PUT', 'POST', 'DELETE', 'PATCH']),
    allow_headers: names('Headers that those pages may send, beside Content-Type.', [
      'Authorization',
      'X-Auth-Token',
      'X-Project-Id',
      'X-Tenant-Id',
      'X-OpenStack-Request-ID',
    ]),
    expose_headers: names('Headers that those pages may read.', ['Location', 'X-OpenStack-Request-ID']),
    max_age: field.integer({
      default: 3600,
      min: 0,
      description: 'Seconds for which a browser keeps this answer.',
    }),
  },
  oslo_middleware: {
    enable_proxy_headers_parsing: field.boolean({
      default: false,
      description: 'Build links from the Forwarded and X-Forwarded-Proto, -Host and -Prefix headers.',
    }),
  },
  oslo_policy: {
    policy_file: field.text({
      description:
        'Overrides of the policy rules. Default: policy.yaml or policy.json beside the configuration.',
    }),
    policy_dirs: names('Folders of further policy files, read in order of name.', ['policy.d']),
    enforce_new_defaults: field.boolean({
      default: true,
      description: 'If false, any role on a project is enough to read its charges.',
    }),
    enforce_scope: field.boolean({ default: true, description: 'Refuse tokens for a domain or the system.' }),
  },
  healthcheck: {
    disable_by_file_path: field.path({ description: 'While this file exists, /healthcheck answers 503.' }),
  },
  keystone_authtoken: {
    ...KEYSTONE_OPTIONS,
    www_authenticate_uri: field.url({
      description: 'Public address of Keystone, named in a 401. Default: auth_url.',
    }),
    auth_uri: field.url({ description: 'Older name of www_authenticate_uri.' }),
    service_type: field.text({
      default: 'rating',
      description: "This service's type in the access rules of application credentials.",
    }),
    token_cache_time: field.integer({
      default: 300,
      min: -1,
      description:
        'Seconds for which a validated token is trusted, even if revoked; 0 or -1 to ask every time.',
    }),
  },
};

/** The API's sections of the configuration file. */
export const API_SECTIONS: readonly AppSection[] = Object.entries(SECTIONS).map(([name, options]) => ({
  name,
  options,
  optionsFrom: 'auth_section' in options ? 'auth_section' : undefined,
}));

type Sections = { readonly [S in keyof typeof SECTIONS]: Values<(typeof SECTIONS)[S]> };

/** The API's options, checked. Building it throws a `ConfigurationError` if they cannot work. */
export class ApiSettings {
  readonly strategy: AuthStrategy;
  readonly api: Sections['api'];
  readonly cors: Sections['cors'];
  readonly policy: Sections['oslo_policy'];
  readonly healthcheck: Sections['healthcheck'];
  readonly keystone: Sections['keystone_authtoken'];
  /** Whether the configuration names CloudKitty's v1 SQL storage, whose v1 replies say a little more. */
  readonly v1Storage: boolean;
  readonly behindProxy: boolean;
  readonly listenHost: string;
  readonly listensOnLoopback: boolean;
  readonly allowedOrigins: readonly string[];
  readonly configFolders: readonly string[];

  constructor(site: Site) {
    this.api = site.section('api', SECTIONS.api);
    this.cors = site.section('cors', SECTIONS.cors);
    this.policy = site.section('oslo_policy', SECTIONS.oslo_policy);
    this.healthcheck = site.section('healthcheck', SECTIONS.healthcheck);
    this.keystone = site.section('keystone_authtoken', SECTIONS.keystone_authtoken, 'auth_section');
    this.behindProxy = site.section('oslo_middleware', SECTIONS.oslo_middleware).enable_proxy_headers_parsing;
    this.v1Storage = site.section('storage', { backend: field.text() }).backend === 'sqlalchemy';
    this.configFolders = site.configFolders;
    const isUnconfigured = site.configFiles.length === 0 && !this.api.host_ip && !this.keystone.auth_url;
    this.strategy =
      site.section('DEFAULT', SECTIONS.DEFAULT).auth_strategy ?? (isUnconfigured ? 'noauth' : 'keystone');
    const [lack] = this.strategy === 'keystone' ? checkKeystoneOptions(this.keystone) : [];
    if (lack) {
      throw new ConfigurationError(
        `[keystone_authtoken]: ${lack}; or set [DEFAULT] auth_strategy to token or noauth`,
      );
    }
    this.listenHost = this.api.host_ip ?? (this.strategy === 'noauth' ? '127.0.0.1' : '0.0.0.0');
    this.listensOnLoopback = /^(?:localhost|::1|127\.[\d.]+)$/.test(this.listenHost);
    this.allowedOrigins = this.cors.allowed_origin.map((origin) => origin.toLowerCase().replace(/\/+$/, ''));
  }
}
