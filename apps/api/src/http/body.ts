import type { IncomingMessage } from 'node:http';
import { finished } from 'node:stream';
import { InvalidInputError, isRecord, parseJson, Pacer, TooLargeError } from '@margay/sdk';
import { HttpError } from './failure';
import { parseLargeJson } from './large-json';
import { LIMITS } from './limits';

/**
 * Reads the arguments in a request's body. An empty body has none, whatever its content type.
 * One that is larger than a member may send waits for `turn` before it is parsed.
 */
export async function readJsonBody(
  request: IncomingMessage,
  maxBytes: number,
  turn: () => Promise<void>,
): Promise<Record<string, unknown>> {
  const bytes = await readBytes(request, maxBytes);
  const pacer = new Pacer();
  if (bytes.length > LIMITS.memberBodyBytes) await turn().then(() => pacer.pause());
  const text = decode(bytes);
  if (text.trim() === '') return {};
  // No page on another origin can send this type without the browser asking first.
  if (!/^application\/(?:[\w.-]+\+)?json\s*(?:;|$)/i.test(request.headers['content-type'] ?? '')) {
    throw new HttpError(415, 'The body must be JSON, sent with Content-Type: application/json');
  }
  await checkExtent(text, pacer);
  const body =
    (bytes.length > LIMITS.smallBodyBytes ? await parseLargeJson(text, pacer) : parseJson(text)) ?? {};
  if (!isRecord(body)) throw new InvalidInputError('The body must be a JSON object');
  return body;
}

function readBytes(request: IncomingMessage, maxBytes: number): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const refuse = () => reject(new TooLargeError(`The body is larger than the limit of ${maxBytes} bytes`));
    if (Number(request.headers['content-length']) > maxBytes) return refuse();
    const chunks: Buffer[] = [];
    let size = 0;
    request.on('data', (chunk: Buffer) => {
      size += chunk.length;
      // Past the limit the rest is still read and dropped, so that a client that is sending gets the answer.
      if (size <= maxBytes) chunks.push(chunk);
      else if (size - chunk.length <= maxBytes) refuse();
    });
    finished(request, (cause) => {
      if (cause) reject(new InvalidInputError('The body was cut short', { cause }));
      else resolve(Buffer.concat(chunks.splice(0)));
    });
  });
}

function decode(bytes: Buffer): string {
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch (cause) {
    throw new InvalidInputError('The body must be UTF-8', { cause });
  }
}

/** One cheap pass, so that the parser never meets a text that would exhaust its stack or the memory. */
async function checkExtent(text: string, pacer: Pacer): Promise<void> {
  let depth = 0;
  let values = 0;
  let inString = false;
  for (let index = 0; index < text.length; index++) {
    const character = text[index];
    if (character === '"') inString = !inString;
    else if (inString) index += character === '\\' ? 1 : 0;
    else if (character === ']' || character === '}') depth--;
    else if (character === ',' || character === '[' || character === '{') {
      if (character !== ',' && ++depth > LIMITS.jsonDepth) {
        throw new InvalidInputError(`The body is nested deeper than the limit of ${LIMITS.jsonDepth} levels`);
      }
      if (++values > LIMITS.jsonValues) {
        throw new TooLargeError(`The body holds more than the limit of ${LIMITS.jsonValues} values`);
      }
      if (values % 4096 === 0 && pacer.due) await pacer.pause();
    }
  }
}
