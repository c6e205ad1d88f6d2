import { MargayProcess, type Outcome } from './margay';

type Settings = Omit<ConstructorParameters<typeof MargayProcess>[1], 'cwd'>;

/** Someone who types commands in one folder, names no configuration, and has none at home. */
export class Newcomer {
  constructor(
    readonly folder: string,
    private readonly settings: Settings = {},
  ) {}

  start(...args: string[]): MargayProcess {
    const env = { HOME: `${this.folder}/no-home`, MARGAY_CONFIG: undefined, ...this.settings.env };
    return new MargayProcess(args, { ...this.settings, cwd: this.folder, env });
  }

  /** Resolves whatever the exit code is. */
  run(...args: string[]): Promise<Outcome> {
    return this.start(...args).ended;
  }

  /** Gives the output, and rejects unless the exit code is 0. */
  async ok(...args: string[]): Promise<string> {
    const { code, stdout, stderr } = await this.run(...args);
    if (code !== 0) throw new Error(`margay ${args.join(' ')} gave ${code}:\n${stdout}${stderr}`);
    return stdout;
  }

  /** Runs the commands that `margay init` has printed, but for the one that does not end. */
  async follow(report: string): Promise<void> {
    for (const [, line] of report.matchAll(/^ {2}margay (?!serve)(.*)$/gm)) await this.ok(...line.split(' '));
  }

  /** The status and total of each account's statement. */
  async totals(month: string): Promise<Record<string, string>> {
    const statements = JSON.parse(await this.ok('statement', 'list', '--month', month, '--json'));
    return Object.fromEntries(
      statements.map(({ account, status, total }) => [account, `${status} ${total}`]),
    );
  }
}
