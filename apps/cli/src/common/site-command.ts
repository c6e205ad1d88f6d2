import { Option, type Command } from 'commander';

/** The options that every command takes. */
export interface SiteOptions {
  readonly configFile?: string[];
  readonly configDir?: string[];
}

export interface OutputOptions {
  readonly json?: boolean;
}

/** For an option that may be given several times. */
export function repeatable(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

/** A subcommand that takes the configuration's options. */
export function siteCommand(parent: Command, nameAndArguments: string, description: string): Command {
  return parent
    .command(nameAndArguments)
    .description(description)
    .option(
      '--config-file <file>',
      'may be repeated, and the last value wins (default: $MARGAY_CONFIG, the usual places, ./margay.conf)',
      repeatable,
    )
    .option('--config-dir <folder>', 'folder whose *.conf files are read after the files', repeatable);
}

/** A {@link siteCommand} that prints a table for people, or JSON. */
export function reportCommand(parent: Command, nameAndArguments: string, description: string): Command {
  return siteCommand(parent, nameAndArguments, description).option(
    '--json',
    'print JSON in place of a table',
  );
}

export const FILTER = [
  '--filter <key:value>',
  'only this type or label value; may be repeated',
  repeatable,
] as const;

export const PORT = [
  '--port <port>',
  'port to listen on, or 0 for any free one (default: [api] port, 8889)',
] as const;

export const MONTHS = '2026-11, this or last';

/** `--month`, in place of the options that give a window's two ends. */
export function monthFlag([from, to]: readonly [string, string] = ['begin', 'end']): Option {
  return new Option('--month <month>', `${MONTHS}, in place of --${from} and --${to}`).conflicts([from, to]);
}

/** Adds `--month`, `--begin` and `--end`, whose help names what they default to. */
export function withBounds(command: Command, defaults?: { begin: string; end: string }): Command {
  const otherwise = (text?: string) => (text ? ` (default: ${text})` : '');
  return command
    .addOption(monthFlag())
    .option('--begin <time>', `from this time, included${otherwise(defaults?.begin)}`)
    .option('--end <time>', `until this time, not included${otherwise(defaults?.end)}`);
}

/** Adds the options that choose stored points by time and scope. */
export function withWindow(command: Command): Command {
  return withBounds(command, {
    begin: 'the first of this month, UTC',
    end: 'the first of next month',
  }).option('--scope <id>', 'only this scope; may be repeated', repeatable);
}

/** A {@link reportCommand} on stored points. */
export function windowCommand(parent: Command, nameAndArguments: string, description: string): Command {
  return withWindow(reportCommand(parent, nameAndArguments, description));
}
