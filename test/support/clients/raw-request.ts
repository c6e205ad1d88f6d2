import { request, type IncomingHttpHeaders } from 'node:http';

export interface RawOptions {
  readonly headers?: Record<string, string | undefined>;
  /** Text and bytes are sent as they are, anything else as JSON. */
  readonly body?: unknown;
}

export interface RawReply {
  readonly status: number;
  readonly headers: IncomingHttpHeaders;
  readonly text: string;
  /** The text as JSON, if it is JSON. */
  readonly json: ReturnType<typeof JSON.parse>;
}

/** Sends what `fetch` refuses to: a body on GET, any Host or Origin, a path as it is written. */
export function rawRequest(
  url: string,
  method: string,
  path: string,
  options: RawOptions = {},
): Promise<RawReply> {
  const { body = '' } = options;
  const payload = typeof body === 'string' || Buffer.isBuffer(body) ? body : JSON.stringify(body);
  const length = options.headers?.['transfer-encoding'] ? undefined : String(Buffer.byteLength(payload));
  const given = { 'content-type': 'application/json', 'content-length': length, ...options.headers };
  const headers = Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined));
  return new Promise((resolve, reject) => {
    const sent = request(url, { method, path, headers }, (response) => {
      let text = '';
      response
        .setEncoding('utf8')
        .on('data', (chunk) => (text += chunk))
        .on('error', reject);
      response.on('end', () => {
        const isJson = text !== '' && response.headers['content-type']?.startsWith('application/json');
        const json = isJson ? JSON.parse(text) : undefined;
        resolve({ status: response.statusCode ?? 0, headers: response.headers, text, json });
      });
    });
    sent.on('error', reject).end(payload);
  });
}
