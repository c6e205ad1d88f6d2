import type { IncomingHttpHeaders } from 'node:http';
import type { ApiTokens } from '@margay/core';
import { Authenticator, tokenOf, unauthorized } from '../http/authenticator';
import type { Identity } from '../policy/identity';

/** Knows the tokens of `margay token create`. Nothing is cached, so a revocation holds at once. */
export class TokenAuthenticator extends Authenticator {
  constructor(private readonly tokens: ApiTokens) {
    super();
  }

  async identify(headers: IncomingHttpHeaders): Promise<Identity> {
    const secret = tokenOf(headers);
    const token = secret && (await this.tokens.verify(secret));
    if (!token) throw unauthorized('Bearer realm="Margay"');
    return { userId: token.user, userName: token.user, projectId: token.projectId, roles: token.roles };
  }
}
