import { X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { ConfigurationError, messageOf } from '@margay/sdk';

const BLOCKS = {
  certificate: /-----BEGIN ((?:TRUSTED |X509 )?CERTIFICATE)-----[^-]+-----END \1-----/g,
  key: /-----BEGIN ((?:\w+ )?PRIVATE KEY)-----[^]+?-----END \1-----/g,
};
const DER_SEQUENCE = 0x30;

/** The certificates or keys in a file, as OpenSSL takes them: whatever its line ends, indent or encoding. */
export function pemBlocks(path: string, kind: keyof typeof BLOCKS): string[] {
  const bytes = readFileSync(path);
  // PEM is ASCII, so its UTF-16 differs by the zeros alone.
  const blocks = bytes.toString('latin1').replaceAll('\0', '').match(BLOCKS[kind]);
  if (blocks) return blocks.map((block) => block.replace(/[ \t]*(?:\r\n?|\n)[ \t]*/g, '\n'));
  return kind === 'certificate' && bytes[0] === DER_SEQUENCE ? [new X509Certificate(bytes).toString()] : [];
}

/**
 * The certificates of a PEM or DER file, or the private key of a PEM file, as one PEM text for Node's TLS options.
 * If it has none, this throws a `ConfigurationError` that begins with `option`.
 */
export function readPem(option: string, path: string, kind: 'certificate' | 'key' = 'certificate'): string {
  try {
    const blocks = pemBlocks(path, kind);
    if (blocks.length === 0) throw new Error(`${path} holds no ${kind} in PEM form`);
    return `${blocks.join('\n')}\n`;
  } catch (cause) {
    throw new ConfigurationError(`${option} cannot be read: ${messageOf(cause)}`, { cause });
  }
}
