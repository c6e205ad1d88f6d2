import { CLIENT_CERTIFICATE_OPTIONS, HTTP_OPTIONS } from '@margay/http-client';
import { field, InvalidInputError, type Field, type Values } from '@margay/sdk';

const text = (description: string) => field.text({ description });
const secret = (description: string) => field.text({ description, secret: true });

/** Credentials and TLS, under keystoneauth's names. Pair them with `optionsFrom: 'auth_section'`. */
export const KEYSTONE_OPTIONS = {
  auth_section: text('Another section, from which the options that are unset here are taken.'),
  auth_type: field.choice(['password', 'v3password', 'v3applicationcredential'], {
    description: 'How to log in. Default: by the credentials that are given.',
  }),
  auth_url: field.url({ description: 'Address of Keystone, with or without /v3.' }),
  username: text('Name of the user.'),
  user_id: text('Id of the user, in place of username.'),
  password: secret('Password of the user.'),
  user_domain_name: text('Name of the domain of the user.'),
  user_domain_id: text('Id of the domain of the user.'),
  project_name: text('Name of the project to log in to.'),
  project_id: text('Id of the project to log in to.'),
  tenant_name: text('Older name of project_name.'),
  tenant_id: text('Older name of project_id.'),
  project_domain_name: text('Name of the domain of the project.'),
  project_domain_id: text('Id of the domain of the project.'),
  default_domain_name: text('Name of the domain of a user or project that names none.'),
  default_domain_id: text('Id of the domain of a user or project that names none. Default: default.'),
  domain_name: text('Name of the domain to log in to, in place of a project.'),
  domain_id: text('Id of the domain to log in to, in place of a project.'),
  system_scope: field.choice(['all'], { description: 'Log in to the system, in place of a project.' }),
  trust_id: text('Id of the trust to log in through, in place of a project.'),
  application_credential_id: text('Id of the application credential.'),
  application_credential_name: text('Name of the application credential; needs the user too.'),
  application_credential_secret: secret('Secret of the application credential.'),
  ...HTTP_OPTIONS,
  ...CLIENT_CERTIFICATE_OPTIONS,
};

export type KeystoneOptions = Partial<Values<typeof KEYSTONE_OPTIONS>>;

const INTERFACES = ['public', 'internal', 'admin'] as const;

export type EndpointInterface = (typeof INTERFACES)[number];

/** The `interface` option, which may be spelled `internal` or `internalURL`. */
export function interfaceField(fallback: EndpointInterface): Field<EndpointInterface> {
  const read = (raw: unknown): EndpointInterface => {
    const side = INTERFACES.find((name) => raw === name || raw === `${name}URL`);
    if (!side) throw new InvalidInputError(`should be one of: ${INTERFACES.join(', ')}`);
    return side;
  };
  return field.custom(read, {
    default: fallback,
    description: 'Which endpoint of the catalog to use: public, internal or admin.',
  });
}

export function usesApplicationCredential(options: KeystoneOptions): boolean {
  if (options.auth_type) return options.auth_type === 'v3applicationcredential';
  return options.application_credential_secret !== undefined;
}

/** What is missing for a login, for a descriptor's `checkOptions`. */
export function checkKeystoneOptions(options: KeystoneOptions): string[] {
  const hasUser = Boolean(options.username ?? options.user_id);
  const missing = options.auth_url ? [] : ['auth_url'];
  if (usesApplicationCredential(options)) {
    if (!options.application_credential_id && !(options.application_credential_name && hasUser)) {
      missing.push('application_credential_id (or application_credential_name and username)');
    }
    if (!options.application_credential_secret) missing.push('application_credential_secret');
  } else {
    if (!hasUser) missing.push('username');
    if (!options.password) missing.push('password');
  }
  if (missing.length === 0) return [];
  return [`set ${missing.join(', ')} for Keystone, here or in the section that auth_section names`];
}
