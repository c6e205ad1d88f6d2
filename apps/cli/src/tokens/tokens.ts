import { ApiTokens, now, TokensModule, type ApiToken, type TokenGrant } from '@margay/core';
import { field, formatTime, InvalidInputError, parseFields } from '@margay/sdk';
import { print, printResult, printRows } from '../common/output';
import { withHost } from '../common/session';
import type { OutputOptions, SiteOptions } from '../common/site-command';

export interface TokenOptions extends SiteOptions, OutputOptions {
  readonly role?: string[];
  readonly finance?: boolean;
  readonly account?: string;
  readonly project?: string;
  readonly expires?: string;
}

const NAME = { minLength: 1, maxLength: 255 };
const GRANT_FIELDS = {
  user: field.text({ ...NAME, required: true }),
  role: field.list(field.text(NAME), { default: [] }),
  account: field.text(NAME),
  project: field.text(NAME),
  expires: field.time(),
};

export async function createToken(user: string, options: TokenOptions): Promise<void> {
  const grant = grantOf(user, options);
  const { token, secret } = await withHost(options, TokensModule, (host) =>
    host.get(ApiTokens).create(grant),
  );
  printResult(options, { ...describe(token), token: secret }, () => {
    print(secret);
    process.stderr.write(`This token has the id ${token.id}. It cannot be shown again.\n`);
  });
  if (token.projectId === null && !token.roles.includes('admin') && !token.finance && !token.accountId) {
    process.stderr.write('Without --project or the role admin, the default policy shows it no charges.\n');
  }
  if (token.roles.includes('finance') && !token.finance)
    process.stderr.write('A role named finance grants nothing by itself: did you mean --finance?\n');
}

export async function listTokens(options: SiteOptions & OutputOptions): Promise<void> {
  const tokens = await withHost(options, TokensModule, (host) => host.get(ApiTokens).list());
  const rows = tokens
    .map(describe)
    .map((row) => (options.json ? row : { ...row, roles: row.roles.join(',') }));
  printRows(options, rows, 'There are no tokens.');
}

export async function revokeToken(id: string, options: SiteOptions): Promise<void> {
  await withHost(options, TokensModule, (host) => host.get(ApiTokens).revoke(id));
  print(`Revoked the token ${id}.`);
}

function grantOf(
  user: string,
  { role, project, expires, account, finance = false }: TokenOptions,
): TokenGrant {
  const { values, faults } = parseFields(GRANT_FIELDS, {
    user,
    role: role?.join(','),
    project,
    expires,
    account,
  });
  if (faults.length > 0) {
    throw new InvalidInputError(faults.map(({ path, reason }) => `${path[0]}: ${reason}`).join('\n'));
  }
  if (values.role.length === 0 && !finance && !account)
    throw new InvalidInputError(role ? 'role: must not be empty' : 'give --role, --finance or --account');
  if (account && project) throw new InvalidInputError('a token is for a project or for an account, not both');
  if ((values.expires ?? Infinity) <= now()) throw new InvalidInputError('expires: must be in the future');
  return {
    user,
    roles: values.role,
    projectId: values.project ?? null,
    expiresAt: values.expires ?? null,
    finance,
    accountId: account ?? null,
  };
}

function describe(token: ApiToken) {
  const time = (instant: number | null) => (instant === null ? null : formatTime(instant));
  return {
    id: token.id,
    user: token.user,
    roles: token.roles,
    project_id: token.projectId,
    created_at: time(token.createdAt),
    expires_at: time(token.expiresAt),
    revoked_at: time(token.revokedAt),
    finance: token.finance ?? false,
    account_id: token.accountId ?? null,
  };
}
