import type { Command } from 'commander';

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
      'configuration file; may be repeated, and the last value wins',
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

/** Adds the options that choose stored points by time and scope. */
export function withWindow(command: Command): Command {
  return command
    .option('--begin <time>', 'take periods that begin at or after this (default: the first of this month)')
    .option('--end <time>', 'take periods that begin before this (default: the first of next month)')
    .option('--scope <id>', 'only this scope; may be repeated', repeatable);
}

/** A {@link reportCommand} on stored points. */
export function windowCommand(parent: Command, nameAndArguments: string, description: string): Command {
  return withWindow(reportCommand(parent, nameAndArguments, description));
}
