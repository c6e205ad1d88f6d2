// What a build of Margay offers to other programs, as it tells a user. Each line is one promise.
import { devNull } from 'node:os';
import type { Json } from '../api-client';
import { MargayProcess, type TestSite } from '../margay';

export const SURFACE_LISTS = ['commands', 'options', 'routes', 'policy-rules'] as const;

/** `site` has the `sql` store and `auth_strategy = noauth`. */
export async function surfaceOf(site: TestSite): Promise<Record<(typeof SURFACE_LISTS)[number], string[]>> {
  const api = await site.api();
  try {
    return {
      commands: await commandsOf(site, []),
      options: optionsOf(await output(site, 'config', 'sample', '--markdown', '--config-file', devNull)),
      routes: routesOf((await api.ok('GET', '/openapi.json')).body),
      // Without authentication, the caller passes every rule.
      'policy-rules': (await api.ok('GET', '/v2/identity')).body.allowed.sort(),
    };
  } finally {
    await api.process.stop();
  }
}

async function output({ command, folder }: TestSite, ...args: string[]): Promise<string> {
  const { code, stdout, stderr } = await new MargayProcess(args, { command, cwd: folder }).ended;
  if (code !== 0) throw new Error(`margay ${args.join(' ')} gave ${code}:\n${stderr}`);
  return stdout;
}

async function commandsOf(site: TestSite, words: string[]): Promise<string[]> {
  const help = (await output(site, ...words, '--help')).replace(/\n {3,}/g, ' ');
  const entries = (heading: string) =>
    [...help.matchAll(new RegExp(`^${heading}:\n((?:  .*\n)+)`, 'gm'))].flatMap(([, list]) =>
      list.trim().split(/\n +/),
    );
  const name = ['margay', ...words].join(' ');
  const positionals = /^Usage: .*/.exec(help)[0].match(/[<[](?!options|command)\S+/g) ?? [];
  const lines = [name, ...positionals.map((_, index) => `${name} (argument ${index + 1})`)];
  for (const entry of entries('Options')) {
    const [term] = entry.split('  ');
    const choices = /\(choices: ((?:"[^"]*"(?:, )?)+)/.exec(entry)?.[1].match(/"[^"]*"/g) ?? [];
    for (const flag of term.match(/(?<=^| )-[\w-]+/g)) {
      lines.push(`${name} ${flag}${/[<[]/.test(term) ? ' VALUE' : ''}`);
      lines.push(...choices.map((choice) => `${name} ${flag} ${choice}`));
    }
  }
  for (const word of entries('(?!Options|Arguments|Examples)[A-Z].*').map(
    (entry) => /^[\w-]+/.exec(entry)[0],
  )) {
    if (word !== 'help') lines.push(...(await commandsOf(site, [...words, word])));
  }
  return lines;
}

/** The options and metric keys of the reference, with their defaults and choices. */
export function optionsOf(reference: string): string[] {
  const tables = new Map(
    reference.split(/^#+ /m).map((part): [string, string] => [part.slice(0, part.indexOf('\n')), part]),
  );
  const shared = (heading: string) =>
    [...tables.get(heading).matchAll(/\[([^\]]+)\]\(#/g)].map(([, title]) => title);
  const rowsOf = (heading: string): string[] => [
    ...tables.get(heading).split('\n'),
    ...shared(heading).flatMap(rowsOf),
  ];
  const groups = [...tables.keys()].flatMap(shared);
  return [...tables.keys()]
    .filter((heading) => !groups.includes(heading))
    .flatMap((heading) => rowsOf(heading).flatMap((row) => promisesOf(heading, row)));
}

function promisesOf(heading: string, row: string): string[] {
  const [, key, takes, fallback] = /^\| `(.+?)` \| (.*?) \| (.*?) \| /.exec(row) ?? [];
  if (!key) return [];
  const name = `${heading} ${key}`;
  const choices = /(?:^one|,) of (.*)/.exec(takes)?.[1].split(', ') ?? [];
  return [
    name,
    ...(fallback.startsWith('`') ? [`${name} defaults to ${fallback}`] : []),
    ...choices.map((choice) => `${name} takes ${choice}`),
  ];
}

/** The routes, with their arguments and the policy rule that guards each. */
function routesOf(document: Json): string[] {
  return Object.entries<Json>(document.paths).flatMap(([path, operations]) =>
    Object.entries<Json>(operations).flatMap(([method, operation]) => {
      const route = `${method.toUpperCase()} ${path.replace(/\{\w+\}/g, '{}')}`;
      const query = (operation.parameters ?? []).filter((parameter) => parameter.in === 'query');
      const body = operation.requestBody?.content['application/json']?.schema.properties ?? {};
      const rule = operation['x-policy-rule'];
      return [
        route,
        ...query.map(({ name }) => `${route} query ${name}`),
        ...Object.keys(body).map((name) => `${route} body ${name}`),
        rule ? `${route} policy ${rule.name} = ${rule.default || '@'}` : `${route} needs no token`,
      ];
    }),
  );
}
