import type { IncomingHttpHeaders } from 'node:http';
import { Authenticator } from '../http/authenticator';
import type { Identity } from '../policy/identity';

/** Everyone is an administrator, of the project that they name, if any. */
export class NoAuthenticator extends Authenticator {
  identify(headers: IncomingHttpHeaders): Promise<Identity> {
    const projectId = (headers['x-project-id'] || headers['x-tenant-id'])?.toString() || null;
    return Promise.resolve({ userId: 'unknown', userName: 'unknown', projectId, roles: ['admin'] });
  }
}
