import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { bundledNames, margayPackage, PLUGIN_NAME } from '@margay/core';
import { ConflictError, InvalidInputError, SDK_VERSION, type PluginKind } from '@margay/sdk';

const TEMPLATES = join(__dirname, '../../assets/plugin-templates');
// MySQL allows 64 characters for a table's name, of which the plugin's is a part.
const MAX_NAME_LENGTH = 40;

function manifestOf(kind: PluginKind, name: string): object {
  const { folder, manifest } = margayPackage();
  const { typescript, '@types/node': nodeTypes } = manifest.devDependencies ?? {};
  return {
    name: `margay-${kind}-${name}`,
    version: '0.1.0',
    description: `A ${kind} plugin for Margay`,
    keywords: ['margay-plugin'],
    main: 'dist/index.js',
    files: ['dist', '!dist/*.test.js', 'sample.conf'],
    scripts: { build: 'tsc', prepare: 'tsc', test: 'tsc && node --test dist/index.test.js' },
    dependencies: { margay: `file:${folder}` },
    devDependencies: { '@types/node': nodeTypes, typescript },
  };
}

function templatesOf(kind: PluginKind): [file: string, text: string][] {
  return [join(TEMPLATES, 'common'), join(TEMPLATES, kind)].flatMap((folder) =>
    readdirSync(folder, { recursive: true, encoding: 'utf8' })
      .filter((file) => statSync(join(folder, file)).isFile())
      // npm leaves a .gitignore out of a package, so the template has no dot.
      .map((file): [string, string] => [
        file.replace(/^gitignore$/, '.$&'),
        readFileSync(join(folder, file), 'utf8'),
      ]),
  );
}

/** Writes a working plugin package into `<parent>/<name>`, and gives that folder. It overwrites nothing. */
export function scaffoldPlugin(kind: PluginKind, name: string, parent: string): string {
  if (!PLUGIN_NAME.test(name) || name.length > MAX_NAME_LENGTH) {
    throw new InvalidInputError(
      `a plugin's name has up to ${MAX_NAME_LENGTH} lower-case letters, digits, - and _, such as my-${kind}`,
    );
  }
  if (bundledNames(kind).includes(name))
    throw new ConflictError(`a bundled ${kind} plugin is named ${name}: choose another name`);
  const folder = join(parent, name);
  if (existsSync(folder) && (!statSync(folder).isDirectory() || readdirSync(folder).length > 0)) {
    throw new ConflictError(`${folder} exists already: choose another name, or move it away`);
  }
  const files = new Map(templatesOf(kind));
  const words = {
    kind,
    name,
    sdk: SDK_VERSION,
    table: name.replaceAll('-', '_'),
    sample: files.get('sample.conf'),
  };
  const fill = (text = ''): string =>
    text.replace(/\{\{(\w+)\}\}/g, (_match, word: keyof typeof words) => fill(words[word]));
  for (const [file, text] of files) {
    mkdirSync(dirname(join(folder, file)), { recursive: true });
    writeFileSync(join(folder, file), fill(text));
  }
  writeFileSync(join(folder, 'package.json'), `${JSON.stringify(manifestOf(kind, name), null, 2)}\n`);
  return folder;
}
