import { queryOptions, useQuery, type UseQueryOptions, type UseQueryResult } from '@tanstack/react-query';
import { parse } from 'lossless-json';
import type { ReadablePath, ReplyOf } from './replies';
import { currentToken, setToken } from './token';

export type Query = Readonly<Record<string, string | number | boolean | readonly string[] | undefined>>;

type HttpMethod = 'GET' | 'POST' | 'PUT' | 'PATCH';

export interface CallOptions<Method extends HttpMethod = HttpMethod> {
  readonly method?: Method;
  readonly query?: Query;
  readonly body?: object;
  readonly signal?: AbortSignal;
  readonly token?: string | null;
}

/** A refusal by the API, in its own words. Status 0 means that it was not reached. */
export class ApiError extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

export function searchOf(query: Query): string {
  const pairs = Object.entries(query).flatMap(([name, values = []]) =>
    [values].flat().map((value) => [name, String(value)]),
  );
  return new URLSearchParams(pairs).toString();
}

/** Every number stays the text that it was sent as. */
export function parseExact<T>(text: string): T {
  return parse(text, null, (digits) => digits) as T;
}

/** `path` is relative to the API's root, which lies just above the console. */
export async function send(path: string, options: CallOptions = {}): Promise<Response> {
  const { method, query = {}, body, signal, token = currentToken() } = options;
  const response = await fetch(new URL(`../${path}?${searchOf(query)}`, location.href), {
    method,
    signal,
    headers: { ...(token && { 'x-auth-token': token }), ...(body && { 'content-type': 'application/json' }) },
    body: body && JSON.stringify(body),
  }).catch(() => {
    signal?.throwIfAborted();
    throw new ApiError(0, 'The server cannot be reached.');
  });
  if (response.ok) return response;
  if (response.status === 401 && token === currentToken()) setToken(null);
  throw new ApiError(response.status, await refusalOf(response));
}

async function refusalOf(response: Response): Promise<string> {
  type Refusal = { message?: string; faultstring?: string; error?: { message?: string } };
  const { message, faultstring, error } = (await response.json().catch(() => ({}))) as Refusal;
  return message ?? faultstring ?? error?.message ?? `The server answered ${response.status}.`;
}

export async function call<Path extends string, Method extends HttpMethod = 'GET'>(
  path: Path,
  options?: CallOptions<Method>,
): Promise<ReplyOf<Method, Path>> {
  const text = await (await send(path, options)).text();
  return (text ? parseExact(text) : undefined) as ReplyOf<Method, Path>;
}

export const PAGE_SIZE = 25;

/** Keeps a list on the screen while another page of it loads, so that the pager keeps the focus. */
export function whilePaging(request: object) {
  const unpaged = (value: unknown) => JSON.stringify({ ...(value as object), offset: undefined });
  return <T>(previous: T | undefined, query?: { queryKey: readonly unknown[] }) =>
    unpaged(query?.queryKey[1]) === unpaged(request) ? previous : undefined;
}

interface ReadOptions<T> extends Pick<UseQueryOptions<T>, 'enabled' | 'refetchInterval'> {
  /** For the routes that answer 404 when nothing matches. */
  readonly whenEmpty?: T;
}

export function apiQuery<Path extends ReadablePath>(
  path: Path,
  query: Query = {},
  { whenEmpty, ...options }: ReadOptions<ReplyOf<'GET', NoInfer<Path>>> = {},
) {
  return queryOptions<ReplyOf<'GET', Path>>({
    ...options,
    queryKey: [path, query],
    placeholderData: whilePaging(query),
    queryFn: ({ signal }) =>
      call(path, { query, signal }).catch((error: unknown) => {
        if (whenEmpty && error instanceof ApiError && error.status === 404) return whenEmpty;
        throw error;
      }),
  });
}

export function useApi<Path extends ReadablePath>(
  ...request: Parameters<typeof apiQuery<Path>>
): UseQueryResult<ReplyOf<'GET', Path>> {
  return useQuery(apiQuery(...request));
}
