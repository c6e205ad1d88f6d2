import { createHash, randomBytes } from 'node:crypto';
import { NotFoundError, type Instant, type Migration } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { now } from '../common/clock';
import { insertRows } from '../database/sql';
import { StateDatabase } from '../database/state-database';

/** What a token stands for. */
export interface TokenGrant {
  /** The name under which changes are audited. Several tokens may share one. */
  readonly user: string;
  readonly roles: readonly string[];
  readonly projectId: string | null;
  readonly expiresAt: Instant | null;
  /** It may read every charge and statement. */
  readonly finance?: boolean;
  /** The account whose statements it may read. */
  readonly accountId?: string | null;
}

export interface ApiToken extends TokenGrant {
  /** Public: it names the token in lists, and is no part of the secret. */
  readonly id: string;
  readonly createdAt: Instant;
  readonly revokedAt: Instant | null;
}

export const API_TOKENS_MIGRATION: Migration = {
  name: '002-api-tokens',
  up: (database) =>
    database.createTable('margay_api_token', {
      columns: {
        id: 'code',
        sha256: 'code',
        user_name: 'key',
        roles: 'text',
        project_id: 'key?',
        created_at: 'integer',
        expires_at: 'integer?',
        revoked_at: 'integer?',
      },
      primaryKey: ['id'],
      unique: [['sha256']],
    }),
};

export const TOKEN_GRANTS_MIGRATION: Migration = {
  name: 'tokens-001-billing-grants',
  up: (database) =>
    database.createTable('margay_api_token_grant', {
      columns: { token_id: 'code', finance: 'integer', account_id: 'key?' },
      primaryKey: ['token_id'],
    }),
};

const SELECT = `SELECT id, user_name AS \`user\`, roles, project_id AS projectId, created_at AS createdAt,
  expires_at AS expiresAt, revoked_at AS revokedAt, finance, account_id AS accountId
  FROM margay_api_token LEFT JOIN margay_api_token_grant ON token_id = id`;

/** As in Keystone, each of these roles brings those after it. */
const ROLE_LADDER = ['admin', 'member', 'reader'];

// A secret has 256 random bits, so a quick, unsalted hash leaves nothing to guess.
const hashOf = (secret: string) => createHash('sha256').update(secret).digest('hex');

/** The tokens of `auth_strategy = token`. Only their hashes are kept. */
@Injectable()
export class ApiTokens {
  constructor(private readonly database: StateDatabase) {}

  /** The secret is given this once. */
  async create(grant: TokenGrant): Promise<{ token: ApiToken; secret: string }> {
    const secret = `margay_${randomBytes(32).toString('base64url')}`;
    const roles = withImpliedRoles(grant.roles);
    const token = { ...grant, roles, id: randomBytes(6).toString('hex'), createdAt: now(), revokedAt: null };
    // First, since a grant without its token allows nothing.
    await insertRows(this.database, 'margay_api_token_grant', [
      { token_id: token.id, finance: Number(grant.finance ?? false), account_id: grant.accountId ?? null },
    ]);
    await this.database.execute(
      `INSERT INTO margay_api_token (id, sha256, user_name, roles, project_id, created_at, expires_at)
       VALUES (?, ?, ?, ?, ?, ?, ?)`,
      [
        token.id,
        hashOf(secret),
        token.user,
        JSON.stringify(roles),
        token.projectId,
        token.createdAt,
        token.expiresAt,
      ],
    );
    return { token, secret };
  }

  list(): Promise<ApiToken[]> {
    return this.select('ORDER BY created_at, id');
  }

  /** The token that has this secret, unless it has expired or was revoked. */
  async verify(secret: string): Promise<ApiToken | undefined> {
    const [token] = await this.select('WHERE sha256 = ? AND revoked_at IS NULL', hashOf(secret));
    return token && (token.expiresAt ?? Infinity) > now() ? token : undefined;
  }

  async revoke(id: string): Promise<void> {
    const sql = 'UPDATE margay_api_token SET revoked_at = COALESCE(revoked_at, ?) WHERE id = ?';
    const matched = /^[\da-f]+$/.test(id) && (await this.database.execute(sql, [now(), id]));
    // What was given may be a secret, so it is not repeated.
    if (!matched) throw new NotFoundError("no token has that id; 'margay token list' shows the ids");
  }

  private async select(clause: string, ...parameters: string[]): Promise<ApiToken[]> {
    const rows = await this.database.query<Omit<ApiToken, 'roles'> & { roles: string }>(
      `${SELECT} ${clause}`,
      parameters,
    );
    return rows.map((row) => ({
      ...row,
      finance: Boolean(row.finance),
      roles: JSON.parse(row.roles) as string[],
    }));
  }
}

function withImpliedRoles(roles: readonly string[]): string[] {
  const highest = ROLE_LADDER.findIndex((role) => roles.some((given) => given.toLowerCase() === role));
  return [...new Set([...roles, ...(highest < 0 ? [] : ROLE_LADDER.slice(highest + 1))])];
}
