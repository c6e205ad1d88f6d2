import { resolve } from 'node:path';
import { InvalidArgumentError, Option, type Command } from 'commander';
import { siteCommand, type OutputOptions, type SiteOptions } from '../common/site-command';

interface OsloFlags extends SiteOptions, OutputOptions {
  readonly debug?: boolean;
  readonly nodebug?: boolean;
  readonly logfile?: string;
  readonly logdir?: string;
  readonly host?: string;
  readonly port?: string;
}

/** oslo.log's flags for formats and targets that Margay does not have. */
const UNUSED_FLAGS = [
  ...['use-syslog', 'use-journal', 'use-json', 'watch-log-file'].flatMap((name) => [
    `--${name}`,
    `--no${name}`,
  ]),
  ...['log-config-append', 'log-config', 'log-date-format', 'syslog-log-facility'].map(
    (name) => `--${name} <value>`,
  ),
];

export function declareCloudKittyCommands(program: Command): void {
  const parent = program.command('cloudkitty').description("stand in for CloudKitty's commands");
  parent
    .command('install <folder>')
    .description('write cloudkitty-api, -processor, -dbsync, -storage-init and -status into a folder')
    .option('--force', "replace CloudKitty's own, keeping each as NAME.cloudkitty")
    .action(async (folder: string, options: { force?: boolean }) =>
      (await import('./install.js')).install(folder, options),
    );
  parent
    .command('uninstall <folder>')
    .description("remove them, and put CloudKitty's own back")
    .action(async (folder: string) => (await import('./install.js')).uninstall(folder));

  const upgrade = async (options: SiteOptions) =>
    (await import('../database/upgrade.js')).upgradeDatabase(options);
  const api = osloCommand(parent, 'api', 'as margay api')
    .option('-p, --port <port>', 'port to listen on')
    .option('-b, --host <address>', 'address to listen on')
    .argument('[flags...]', "more of these flags, after '--'")
    .action(async (flags: string[]) => {
      const { operands, unknown } = api.parseOptions(flags);
      const [stray] = [...operands, ...unknown];
      if (stray !== undefined) api.error(`error: unknown option '${stray}'`);
      await (await import('../host/serve.js')).serve(applyFlags(api), { processor: false });
    });
  const processor = osloCommand(parent, 'processor', 'as margay processor').action(async () =>
    (await import('../pipeline/processor.js')).processor(applyFlags(processor)),
  );
  const dbsync = osloCommand(parent, 'dbsync', 'look after the database');
  dbsync
    .command('upgrade')
    .description('as margay db upgrade')
    .option('--module [name]', 'all modules are upgraded, whichever is named')
    .option('--revision [revision]', 'only head', headOnly)
    .action(() => upgrade(applyFlags(dbsync)));
  const storageInit = osloCommand(parent, 'storage-init', 'as margay db upgrade').action(() =>
    upgrade(applyFlags(storageInit)),
  );
  const status = osloCommand(parent, 'status', 'check before an upgrade').option(
    '--json',
    'print JSON in place of a table',
  );
  status
    .command('upgrade')
    .description('check before an upgrade')
    .command('check')
    .description('exit with 0 if all is well, 1 for a warning and 2 for a failure')
    .action(async () => (await import('./status.js')).checkUpgrade(applyFlags(status)));
}

function osloCommand(parent: Command, name: string, description: string): Command {
  const command = siteCommand(parent, name, description)
    .option('-d, --debug', 'as [DEFAULT] debug')
    .option('--nodebug', 'the opposite')
    .option('--log-file, --logfile <file>', 'file to log to')
    .option('--log-dir, --logdir <folder>', `folder of that file, whose default is cloudkitty-${name}.log`);
  for (const flags of UNUSED_FLAGS) command.addOption(new Option(flags).hideHelp());
  return command;
}

/** Through the environment, which also reaches the workers that a processor starts. */
function applyFlags(command: Command): OsloFlags {
  const flags = command.opts<OsloFlags>();
  const { debug, nodebug, logdir, host, logfile = logdir && `cloudkitty-${command.name()}.log` } = flags;
  const variables = {
    OS_DEFAULT__DEBUG: debug ? 'true' : nodebug && 'false',
    OS_DEFAULT__LOG_FILE: logfile && resolve(logdir ?? '', logfile),
    OS_API__HOST_IP: host,
  };
  for (const [name, value] of Object.entries(variables))
    if (value) process.env[name] = value.replaceAll('$', '$$$$');
  return flags;
}

function headOnly(revision: string): string {
  if (revision === 'head') return revision;
  throw new InvalidArgumentError("Margay has none of CloudKitty's revisions, and upgrades only to head.");
}
