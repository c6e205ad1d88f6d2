import { describeReply } from '@margay/http-client';
import { UnavailableError } from '@margay/sdk';
import { asOutage, tokensUrl } from './identity-api';
import type { KeystoneSession } from './keystone-session';
import type { KeystoneOptions } from './options';
import { readToken, type TokenDetails } from './token';

const TOKEN_TEXT = /^[\x21-\x7e]{1,8192}$/;

/** What Keystone says of a caller's token, or undefined if it is not valid. Enforce its `accessRules`. */
export async function validateToken(
  session: KeystoneSession,
  options: KeystoneOptions,
  subject: string,
): Promise<TokenDetails | undefined> {
  if (!TOKEN_TEXT.test(subject)) return undefined;
  const reply = await session
    .request({
      url: tokensUrl(options),
      query: { nocatalog: '' },
      // Keystone calls a token with access rules invalid, unless the service promises to enforce them.
      headers: { 'x-subject-token': subject, 'openstack-identity-access-rules': '1' },
    })
    .catch(asOutage);
  if (reply.status === 200) return readToken(reply);
  if (reply.status === 404) return undefined;
  // Keystone may quote the token in its error, so the body stays out of the message.
  throw new UnavailableError(`Keystone did not validate a token: ${describeReply({ ...reply, text: '' })}`);
}
