/** The value of an `Authorization` header. */
export function basicAuthorization(user: string, password = ''): string {
  return `Basic ${Buffer.from(`${user}:${password}`).toString('base64')}`;
}

/** `base` and `path` with one slash between them. */
export function joinUrl(base: string, path: string): string {
  const url = new URL(base);
  url.pathname = `${url.pathname.replace(/\/+$/, '')}/${path.replace(/^\/+/, '')}`;
  return url.href;
}

/** A URL that is fit for a message: without its credentials and query. */
export function safeUrl(url: string | URL): string {
  const { origin, pathname } = new URL(url);
  return origin + pathname;
}
