export interface Credentials {
  readonly username: string;
  readonly password: string;
}

export function basicAuth({ username, password }: Credentials): { authorization: string } {
  return { authorization: `Basic ${Buffer.from(`${username}:${password}`).toString('base64')}` };
}

/** Like `fetch`, but any status outside 2xx is an error that carries the reply. */
export async function fetchOk(url: string, init: RequestInit = {}): Promise<Response> {
  const response = await fetch(url, init);
  if (!response.ok) {
    throw new Error(`${init.method ?? 'GET'} ${url} gave ${response.status}: ${await response.text()}`);
  }
  return response;
}

/** Sends JSON to a path of a server and returns its parsed reply; rejects on a status outside 2xx. */
export type JsonRequest = <T = unknown>(method: string, path: string, body?: unknown) => Promise<T>;

export function jsonRequests(
  baseUrl: string,
  headers: () => Record<string, string> | Promise<Record<string, string>> = () => ({}),
): JsonRequest {
  return async <T>(method: string, path: string, body?: unknown) => {
    const response = await fetchOk(baseUrl + path, {
      method,
      headers: { accept: 'application/json', 'content-type': 'application/json', ...(await headers()) },
      body: body === undefined ? null : JSON.stringify(body),
    });
    const text = await response.text();
    return (text === '' ? undefined : JSON.parse(text)) as T;
  };
}
