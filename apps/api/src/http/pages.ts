import { existsSync, readdirSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { dirname, extname, join, sep } from 'node:path';
import { UnavailableError } from '@margay/sdk';
import type { FastifyInstance, FastifyReply } from 'fastify';
import type { Responder } from './responder';

/** Each site's folder in the console's build, and the further addresses of its one page. */
const SITES = { console: ['accounts', 'month-end', 'prices', 'operations'], docs: [] };

const CONTENT_TYPES: Record<string, string> = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.svg': 'image/svg+xml',
  '.txt': 'text/plain; charset=utf-8',
};

const PAGE_HEADERS = {
  'content-security-policy':
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; connect-src 'self'; " +
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
  'cross-origin-opener-policy': 'same-origin',
  'referrer-policy': 'same-origin',
};

/** Serves the console and the API reference. Only the files that were built have an address. */
export function mountPages(server: FastifyInstance, responder: Responder): void {
  const build = join(dirname(require.resolve('@margay/console/package.json')), 'dist');
  const serve = (url: string, file: string) =>
    server.get(url, (_request, response) => {
      send(response, file).catch((cause) => {
        responder.fail(
          response,
          new UnavailableError("This page is not built; run 'npm run build'", { cause }),
        );
      });
    });
  for (const [site, views] of Object.entries(SITES)) {
    const folder = join(build, site);
    // Relative, so that it also holds behind a proxy that adds a prefix.
    server.get(`/${site}`, ({ url }, response) => response.redirect(`${site}/${url.replace(/^[^?]*/, '')}`));
    for (const view of ['', ...views]) serve(`/${site}/${view}`, join(folder, 'index.html'));
    for (const file of existsSync(folder) ? readdirSync(folder, { recursive: true, encoding: 'utf8' }) : []) {
      if (CONTENT_TYPES[extname(file)]) serve(`/${site}/${file.replaceAll(sep, '/')}`, join(folder, file));
    }
  }
}

async function send(response: FastifyReply, file: string): Promise<void> {
  const content = await readFile(file);
  // The name of a file in assets/ changes with its content.
  const caching = dirname(file).endsWith(`${sep}assets`) ? 'public, max-age=31536000, immutable' : 'no-cache';
  response.headers({
    ...PAGE_HEADERS,
    'content-type': CONTENT_TYPES[extname(file)],
    'cache-control': caching,
  });
  response.send(content);
}
