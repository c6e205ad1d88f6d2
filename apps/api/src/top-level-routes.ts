import { existsSync } from 'node:fs';
import { Readable } from 'node:stream';
import { reply, schema } from '@margay/sdk';
import { definePublicRoute, type PublicRoute } from './http/endpoint';
import type { ApiSettings } from './settings';

const { text, boolean, list } = schema;

const VERSIONS = [
  { id: 'v1', status: 'CURRENT' },
  { id: 'v2', status: 'EXPERIMENTAL' },
];

export function topLevelRoutes({ healthcheck }: ApiSettings): PublicRoute[] {
  return [
    definePublicRoute({
      method: 'GET',
      path: '/',
      summary: 'List the versions of the API',
      returns: { versions: list({ id: text, links: list({ href: text, rel: text }), status: text }) },
      handle: (_input, { rootUrl }) => ({
        versions: VERSIONS.map(({ id, status }) => ({
          id,
          links: [{ href: `${rootUrl}/${id}`, rel: 'self' }],
          status,
        })),
      }),
    }),
    definePublicRoute({
      method: 'GET',
      path: '/healthcheck',
      summary: 'Tell a load balancer whether to send requests here',
      responses: [200, 503].flatMap((status) => [
        { status, mediaType: 'text/plain' },
        { status, body: { detailed: boolean, reasons: list(text) } },
      ]),
      handle(_input, { method, headers }) {
        const file = healthcheck.disable_by_file_path;
        const [status, reason] = file && existsSync(file) ? [503, 'DISABLED BY FILE'] : [200, 'OK'];
        if (method === 'HEAD') return reply({ status: status === 200 ? 204 : status });
        if (/^application\/json/.test(headers.accept ?? '')) {
          return reply({ status, body: { detailed: false, reasons: [reason] } });
        }
        return reply({
          status,
          headers: { 'content-type': 'text/plain; charset=utf-8' },
          stream: Readable.from([reason]),
        });
      },
    }),
  ];
}
