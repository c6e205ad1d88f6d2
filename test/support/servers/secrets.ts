import { LOOPBACK } from './loopback';
import { type Sandbox } from './sandbox';

export interface Certificate {
  /** Self-signed, so it is also the `cafile` that a client needs. */
  readonly certFile: string;
  readonly keyFile: string;
}

/** By default the certificate is for the loopback address and `localhost`. */
export async function createCertificate(
  sandbox: Sandbox,
  { name = 'localhost', hosts = `IP:${LOOPBACK},DNS:localhost` } = {},
): Promise<Certificate> {
  const certFile = sandbox.path(`${name}-cert.pem`);
  const keyFile = sandbox.path(`${name}-key.pem`);
  await sandbox.run('/usr/bin/openssl', [
    ...['req', '-x509', '-nodes', '-days', '2', '-subj', `/CN=${name}`],
    ...['-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:prime256v1'],
    ...['-addext', `subjectAltName=${hosts}`],
    ...['-out', certFile, '-keyout', keyFile],
  ]);
  return { certFile, keyFile };
}

/** Node has no bcrypt; Debian's Python has it for Keystone. */
export function bcrypt(sandbox: Sandbox, password: string): Promise<string> {
  const script =
    'import bcrypt, sys; print(bcrypt.hashpw(sys.argv[1].encode(), bcrypt.gensalt(4, b"2a")).decode(), end="")';
  return sandbox.run('/usr/bin/python3', ['-c', script, password]);
}
