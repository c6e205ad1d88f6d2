import { usesApplicationCredential, type KeystoneOptions } from './options';

/** The body of `POST /v3/auth/tokens`. */
export function loginRequest(options: KeystoneOptions): object {
  if (!usesApplicationCredential(options)) {
    const password = { user: { ...user(options), password: options.password } };
    return { auth: { identity: { methods: ['password'], password }, scope: scope(options) } };
  }
  // An application credential brings its own project, and Keystone refuses a scope beside it.
  const { application_credential_id: id, application_credential_name: name } = options;
  const credential = {
    ...(id ? { id } : { name, user: user(options) }),
    secret: options.application_credential_secret,
  };
  return { auth: { identity: { methods: ['application_credential'], application_credential: credential } } };
}

function user(options: KeystoneOptions): object {
  if (options.user_id) return { id: options.user_id };
  const domain = reference(options.user_domain_id, options.user_domain_name) ?? defaultDomain(options);
  return { name: options.username, domain };
}

function scope(options: KeystoneOptions): object | undefined {
  const id = options.project_id ?? options.tenant_id;
  const name = options.project_name ?? options.tenant_name;
  if (options.trust_id) return { 'OS-TRUST:trust': { id: options.trust_id } };
  if (id) return { project: { id } };
  if (name) {
    const domain = reference(options.project_domain_id, options.project_domain_name);
    return { project: { name, domain: domain ?? defaultDomain(options) } };
  }
  if (options.system_scope) return { system: { all: true } };
  const domain = reference(options.domain_id, options.domain_name);
  return domain && { domain };
}

function defaultDomain(options: KeystoneOptions): object {
  return reference(options.default_domain_id, options.default_domain_name) ?? { id: 'default' };
}

function reference(id?: string, name?: string): object | undefined {
  if (id) return { id };
  return name ? { name } : undefined;
}
