import { describeReply, type HttpReply } from '@margay/http-client';
import { UnavailableError, type Instant } from '@margay/sdk';
import type { AccessRule } from './access-rules';
import type { CatalogService } from './catalog';

/** What Keystone says of a token. */
export interface TokenInfo {
  readonly userId: string;
  readonly userName: string;
  readonly userDomainId: string | null;
  readonly projectId: string | null;
  readonly projectName: string | null;
  readonly projectDomainId: string | null;
  /** Set on a token for a domain. */
  readonly domainId: string | null;
  /** Whether the token is for the whole system. */
  readonly system: boolean;
  /** True unless Keystone is configured with an admin project and this is another one. */
  readonly isAdminProject: boolean;
  /** Implied roles included. */
  readonly roles: readonly string[];
  readonly issuedAt: Instant;
  readonly expiresAt: Instant;
}

export interface TokenDetails extends TokenInfo {
  readonly catalog: readonly CatalogService[];
  /** If set, the token is good only for requests that one of these allows. */
  readonly accessRules?: readonly AccessRule[];
}

interface Named {
  id: string;
  name: string;
  domain?: { id: string };
}

interface TokenBody {
  user: Named;
  project?: Named;
  domain?: Named;
  system?: { all?: boolean };
  is_admin_project?: boolean;
  roles?: Named[];
  issued_at: string;
  expires_at: string;
  catalog?: CatalogService[];
  application_credential?: { access_rules?: AccessRule[] | null };
}

/** Whether the token has any of `roles`. As in oslo.policy, case does not count. */
export function hasRole(token: TokenInfo, roles: readonly string[]): boolean {
  return token.roles.some((held) => roles.some((role) => role.toLowerCase() === held.toLowerCase()));
}

/** Reads the reply to a login or a validation. */
export function readToken(reply: HttpReply): TokenDetails {
  try {
    const { token } = JSON.parse(reply.text) as { token: TokenBody };
    return {
      userId: token.user.id,
      userName: token.user.name,
      userDomainId: token.user.domain?.id ?? null,
      projectId: token.project?.id ?? null,
      projectName: token.project?.name ?? null,
      projectDomainId: token.project?.domain?.id ?? null,
      domainId: token.domain?.id ?? null,
      system: token.system?.all === true,
      isAdminProject: token.is_admin_project ?? true,
      roles: (token.roles ?? []).map((role) => role.name),
      issuedAt: instant(token.issued_at),
      expiresAt: instant(token.expires_at),
      catalog: token.catalog ?? [],
      accessRules: token.application_credential?.access_rules ?? undefined,
    };
  } catch (cause) {
    throw new UnavailableError(`Keystone sent no token: ${describeReply(reply)}`, { cause });
  }
}

function instant(text: string): Instant {
  const time = Date.parse(text);
  if (Number.isNaN(time)) throw new Error(`not a time: ${text}`);
  return Math.floor(time / 1000);
}
