import { readFile } from 'node:fs/promises';
import { messageOf, UnavailableError } from '@margay/sdk';

const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/;
const HEADER_VALUE = /^[\t\x20-\x7e]*$/;
const TOKEN = /^[\x21-\x7e]{1,65536}$/;

/** The faults of an option `headers`. They quote nothing, since any part of it may be a secret. */
export function checkHeaders(headers: Readonly<Record<string, string>>): string[] {
  return Object.entries(headers).flatMap(([name, value], index) =>
    HEADER_NAME.test(name) && HEADER_VALUE.test(value)
      ? []
      : [`entry ${index + 1} of headers must be a header's name, a colon and one line of ASCII`],
  );
}

/** The value of an `Authorization` header, from a file that is replaced as its token expires. */
export async function bearerAuthorization(path: string, service: string): Promise<string> {
  const text = await readFile(path, 'utf8').catch((cause: unknown) => {
    throw new UnavailableError(`the token_file for ${service} cannot be read: ${messageOf(cause)}`, {
      cause,
    });
  });
  const token = text.trim();
  if (TOKEN.test(token)) return `Bearer ${token}`;
  throw new UnavailableError(
    `the token_file for ${service}, ${path}, must hold one token in ASCII, and no more`,
  );
}
