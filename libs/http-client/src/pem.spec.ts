import { generateKeyPairSync, X509Certificate } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createSecureContext, rootCertificates } from 'node:tls';
import { scratchFolders } from '../../../test/support/scratch';
import { readPem } from './pem';

const folder = scratchFolders();
const [FIRST, SECOND] = rootCertificates as [string, string];
const BUNDLE = `${FIRST}\n${SECOND}\n`;

function read(content: string | Buffer, kind?: 'key') {
  const path = join(folder({}), 'file');
  writeFileSync(path, content);
  return readPem('cafile', path, kind);
}

test.each([
  ['Windows line ends', BUNDLE.replaceAll('\n', '\r\n')],
  ['old Mac line ends', BUNDLE.replaceAll('\n', '\r')],
  ['the indent of a YAML file', BUNDLE.replace(/^/gm, '    ')],
  ['no line end between its parts', FIRST + SECOND],
  ['UTF-16', Buffer.from(`\ufeff${BUNDLE}`, 'utf16le')],
  ['comments', `# Főtanúsítvány\n${BUNDLE}`],
])('reads a bundle with %s', (_, content) => expect(read(content)).toBe(BUNDLE));

test('reads DER', () => {
  const { raw } = new X509Certificate(FIRST);
  expect(new X509Certificate(read(raw)).raw).toEqual(raw);
});

test('reads an encrypted key beside a certificate', () => {
  const { privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  const key = privateKey.export({ type: 'sec1', format: 'pem', cipher: 'aes-128-cbc', passphrase: 'p' });
  const found = read(`${FIRST}\n${key.toString()}`.replaceAll('\n', '\r'), 'key');
  expect(found).toBe(key);
  expect(() => createSecureContext({ key: found, passphrase: 'p' })).not.toThrow();
});

test('names a file that holds nothing of the kind', () => {
  expect(() => read('')).toThrow(/^cafile cannot be read: .*file holds no certificate/);
  expect(() => read(BUNDLE, 'key')).toThrow('holds no key');
});
