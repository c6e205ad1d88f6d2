// Every command, flag and option that the manual names is one that Margay has.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createProgram } from '@margay/cli';
import { CHECKOUT } from '../support/installed-margay';
import { CODE_BLOCK, sourceFiles } from '../support/markdown';
import { optionsOf } from '../support/releases/surface';

const read = (file: string) => readFileSync(join(CHECKOUT, file), 'utf8');
const PAGES = sourceFiles().filter((file) => file.endsWith('.md') && !/^(test|exports)\//.test(file));
const program = createProgram();
const options = optionsOf(read('docs/reference/options.md'));

const firstGroups = (text: string, pattern: RegExp) => [...text.matchAll(pattern)].map(([, group]) => group);

/** What is wrong with the words after `margay`. A mention in a sentence need not be `whole`. */
function faultsOfCommand(line: string, whole: boolean): string[] {
  const words = line.replace(/ +(#|\| |> ).*/, '').match(/'[^']*'|"[^"]*"|[^\s[\]]+/g);
  let command = program;
  while (command.commands.length > 0 && words[0] && !words[0].startsWith('-')) {
    const name = words.shift();
    command = command.commands.find((child) => child.name() === name);
    if (!command) return [`margay ${line}: no command '${name}'`];
  }
  const known = ['--help', ...command.options.map(({ long }) => long)];
  const unknown = words.filter((word) => word.startsWith('--') && !known.includes(word));
  const lacking = command.options.filter(
    ({ mandatory, long }) => whole && mandatory && !words.includes(long),
  );
  return [
    ...unknown.map((flag) => `margay ${line}: no flag ${flag}`),
    ...lacking.map(({ long }) => `margay ${line}: needs ${long}`),
  ];
}

function faultsOfCommands(page: string): string[] {
  const examples = firstGroups(page, /^ *```(?:sh|console|text)\n(.*?)^ *```/gms).join('');
  const whole = firstGroups(examples, /^ *(?:\$ |\w+=\S+ )?margay (.*)/gm);
  const mentions = firstGroups(page.replace(CODE_BLOCK, ''), /`margay ([^`]+)`/g);
  return [
    ...whole.flatMap((line) => faultsOfCommand(line, true)),
    ...mentions.flatMap((line) => faultsOfCommand(line, false)),
  ];
}

/** Sections of other programs and of the tutorials' plugins are left out. */
function unknownOptions(page: string): string[] {
  const sections = firstGroups(page, /^```ini.*?\n(.*?)^```/gms).flatMap((ini) => ini.split(/^(?=\[)/m));
  const inExamples = sections.flatMap((text) =>
    firstGroups(text, /^(\w+) *=/gm).map((name) => `${text.split('\n')[0]} ${name}`),
  );
  return [...inExamples, ...firstGroups(page, /`(\[\w+\] \w+)/g)].filter(
    (name) => !options.includes(name) && options.some((known) => known.startsWith(`${name.split(' ')[0]} `)),
  );
}

const faultsOf = (page: string) => [...faultsOfCommands(page), ...unknownOptions(page)];

it('names only commands, flags and options that exist', () => {
  expect(PAGES).toContain('README.md');
  expect(PAGES.flatMap((file) => faultsOf(read(file)).map((fault) => `${file}: ${fault}`))).toEqual([]);
});

it('finds a wrong command, flag and option', () => {
  const page = [
    '`margay scope reset`, `margay scope drop`, `[collect] period = 1` and `[collect] length`',
    '```sh\nmargay summary --by type  # --comment\n$ margay scope reset --all\n```',
    '```ini\n[api]\nport = 1\n[collector_gnocchi]\nauth_url = x\nurl = x\n```',
  ];
  expect(faultsOf(page.join('\n'))).toEqual([
    'margay summary --by type  # --comment: no flag --by',
    'margay scope reset --all: needs --to',
    "margay scope drop: no command 'drop'",
    '[collector_gnocchi] url',
    '[collect] length',
  ]);
});
