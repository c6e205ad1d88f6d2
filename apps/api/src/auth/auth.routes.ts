import { currencyOf, Site } from '@margay/core';
import { defineRoute, field, formatTime, NotFoundError, schema, type Route } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { definePublicRoute, type PublicRoute } from '../http/endpoint';
import { Authorizer } from '../policy/authorizer';
import { ApiSettings, AUTH_STRATEGIES } from '../settings';
import { Authenticator } from '../http/authenticator';

const { text, boolean, integer, list } = schema;

const IDENTITY = {
  user_id: text,
  user_name: text,
  project_id: text.orNull(),
  project_name: text.orNull(),
  roles: list(text),
  is_admin: boolean,
  is_finance: boolean.describe('They may read every charge and statement.'),
  account_id: text.orNull().describe('The account that their token is for.'),
  allowed: list(text).describe('The policy rules that the caller passes on their own project.'),
  scope_key: text,
  period: integer.describe('In seconds.'),
  currency: text,
  digits: integer.describe("The currency's decimal places."),
};

const name = <const O extends object>(options: O) => field.text({ minLength: 1, maxLength: 255, ...options });

/** What a client such as the console needs in order to sign in and to offer only what is allowed. */
@Injectable()
export class AuthRoutes {
  constructor(
    private readonly site: Site,
    private readonly settings: ApiSettings,
    private readonly authenticator: Authenticator,
    private readonly authorizer: Authorizer,
  ) {}

  routes(): Route[] {
    return [
      defineRoute({
        method: 'GET',
        path: '/v2/identity',
        summary: 'Show who the caller is, and which policy rules they pass on their own project',
        policy: 'auth:get_identity',
        returns: IDENTITY,
        handle: (_input, { caller }) => ({
          user_id: caller.userId,
          user_name: this.authorizer.identityOf(caller).userName,
          project_id: caller.projectId,
          project_name: this.authorizer.identityOf(caller).projectName ?? null,
          roles: caller.roles,
          is_admin: caller.isAdmin,
          is_finance: caller.isFinance ?? false,
          account_id: caller.accountId ?? null,
          allowed: this.authorizer.rules
            .map((rule) => rule.name)
            .filter((rule) => this.authorizer.allows(rule, caller)),
          scope_key: this.site.settings.collect.scope_key,
          period: this.site.settings.collect.period,
          ...currencyOf(this.site.settings),
        }),
      }),
    ];
  }

  publicRoutes(): PublicRoute[] {
    return [
      definePublicRoute({
        method: 'GET',
        path: '/auth',
        summary: 'Show how callers are identified',
        returns: { strategy: schema.choice(AUTH_STRATEGIES) },
        handle: () => ({ strategy: this.settings.strategy }),
      }),
      definePublicRoute({
        method: 'POST',
        path: '/auth/tokens',
        summary: 'Get a Keystone token for a password, where a browser cannot reach Keystone itself',
        status: 201,
        input: {
          username: name({ required: true }),
          password: field.text({ required: true, secret: true }),
          domain: name({ default: 'Default', description: "Name of the user's domain." }),
          project: name({ description: "Name of the project. Default: the user's default project." }),
          project_domain: name({ description: "Name of the project's domain. Default: the user's." }),
        },
        returns: { token: text, expires_at: schema.time },
        handle: async (login) => {
          const issued = await this.authenticator.logIn?.(login);
          if (!issued) throw new NotFoundError('This server does not authenticate with Keystone');
          return { token: issued.token, expires_at: formatTime(issued.expiresAt) };
        },
      }),
    ];
  }
}
