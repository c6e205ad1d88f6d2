import { existsSync, readdirSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { rootCertificates } from 'node:tls';
import { pemBlocks } from './pem';

/** Where Debian, Red Hat, SUSE and Alpine keep the system's authorities. */
const SYSTEM_BUNDLES = [
  '/etc/ssl/certs/ca-certificates.crt',
  '/etc/pki/ca-trust/extracted/pem/tls-ca-bundle.pem',
  '/etc/ssl/ca-bundle.pem',
  '/etc/ssl/cert.pem',
];
const BUNDLE_VARIABLES = ['SSL_CERT_FILE', 'REQUESTS_CA_BUNDLE', 'CURL_CA_BUNDLE', 'NODE_EXTRA_CA_CERTS'];

let usual: string[] | undefined;

/** The authorities to trust where the configuration names none: Node's, the system's and the environment's. */
export function usualAuthorities(): string[] {
  if (usual) return usual;
  const paths = [
    SYSTEM_BUNDLES.find((file) => existsSync(file)),
    ...BUNDLE_VARIABLES.map((name) => process.env[name]),
    ...(process.env.SSL_CERT_DIR?.split(delimiter) ?? []),
  ];
  const all = [...rootCertificates, ...paths.flatMap((path) => (path ? authoritiesIn(path) : []))];
  // Most are in several bundles, and each costs time at every handshake.
  return (usual = [...new Map(all.map((pem) => [pem.replace(/\s/g, ''), pem])).values()]);
}

/** The certificates in a PEM file, or in the files of a folder. What cannot be read gives none. */
export function authoritiesIn(path: string): string[] {
  try {
    return readdirSync(path).flatMap((name) => certificatesOf(join(path, name)));
  } catch {
    return certificatesOf(path);
  }
}

function certificatesOf(file: string): string[] {
  try {
    return pemBlocks(file, 'certificate');
  } catch {
    return [];
  }
}
