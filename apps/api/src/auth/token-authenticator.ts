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
    const { user, projectId, roles, finance, accountId } = token;
    return { userId: user, userName: user, projectId, roles, finance, accountId };
  }
}
