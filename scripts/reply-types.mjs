// The console's types of replies, made from the OpenAPI document of a server that is started for it.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import openapiTypescript, { astToString } from 'openapi-typescript';
import { format, resolveConfig } from 'prettier';

const SITE = {
  'margay.conf': `[DEFAULT]
auth_strategy = noauth
state_path = state
[api]
host_ip = 127.0.0.1
port = 0
[fetcher]
backend = source
[fetcher_source]
sources = none
[collect]
collector = file
metrics_conf = metrics.yml
[collector_file]
path = usage.jsonl
`,
  'metrics.yml': 'metrics: {usage: {unit: unit}}',
  'usage.jsonl': '\n',
};

async function openApiDocument() {
  const folder = mkdtempSync(join(tmpdir(), 'margay-openapi-'));
  for (const [name, text] of Object.entries(SITE)) writeFileSync(join(folder, name), text);
  const command = ['bin/margay.js', 'api', '--config-file', join(folder, 'margay.conf')];
  const server = spawn(process.execPath, command, { env: { HOME: folder } });
  const ended = once(server, 'close');
  let log = '';
  server.stderr.on('data', (text) => (log += text));
  try {
    for await (const line of createInterface(server.stdout)) {
      const url = /listening on (http\S+)/.exec(line)?.[1];
      if (url) return await (await fetch(`${url}/openapi.json`)).json();
    }
    throw new Error(`margay api did not start:\n${log}`);
  } finally {
    server.kill();
    server.stdout.resume();
    await ended;
    rmSync(folder, { recursive: true });
  }
}

/** The schemas of success, under names such as `GET v2/scope`. Any type but JSON is added to the name. */
function replySchemas({ paths }) {
  const schemas = {};
  for (const path of Object.keys(paths).sort()) {
    // The rest of v1 is there for CloudKitty's clients.
    if (/^\/v1\/(?!info\/config)/.test(path)) continue;
    for (const [method, { responses }] of Object.entries(paths[path])) {
      const success = Object.keys(responses).find((status) => status.startsWith('2'));
      for (const [mediaType, { schema }] of Object.entries(responses[success]?.content ?? {})) {
        const suffix = mediaType === 'application/json' ? '' : ` ${mediaType}`;
        if (schema) schemas[`${method.toUpperCase()} ${path.slice(1)}${suffix}`] = schema;
      }
    }
  }
  return schemas;
}

export async function replyTypes(file) {
  const { openapi, info, ...document } = await openApiDocument();
  const nodes = await openapiTypescript({ openapi, info, components: { schemas: replySchemas(document) } });
  const types = astToString(nodes.filter((node) => node.name?.escapedText === 'components'));
  const text = `// Made from the OpenAPI document by \`npm run generate\`. Do not edit.\n\n${types}`;
  return format(text, { ...(await resolveConfig(file)), filepath: file });
}
