import { randomUUID } from 'node:crypto';
import type { PythonRunner } from '@margay/python';
import {
  editRule,
  newLifetime,
  stampDeleted,
  VersionedTable,
  versionedTable,
  type Editor,
  type LifetimeInput,
  type VersionedRule,
} from '@margay/rule-lifetime';
import {
  ConflictError,
  InvalidInputError,
  NotFoundError,
  type Migration,
  type PluginContext,
} from '@margay/sdk';

export interface Script extends VersionedRule {
  readonly name: string;
  /** The Python source. */
  readonly data: string;
}

export type ScriptInput = LifetimeInput & Pick<Script, 'name' | 'data'>;
export type ScriptEdit = LifetimeInput & Partial<Pick<Script, 'name' | 'data'>>;

const TABLE = 'margay_pyscripts_scripts';

export const MIGRATIONS: readonly Migration[] = [
  {
    name: '0001-scripts',
    up: (database) => database.createTable(TABLE, versionedTable({ columns: { name: 'key', data: 'text' } })),
  },
];

/** The scripts, with every version that they ever had. */
export class ScriptStore {
  private readonly table: VersionedTable<Script>;

  constructor(
    private readonly context: PluginContext,
    private readonly python: PythonRunner,
  ) {
    this.table = new VersionedTable<Script>(context.database, TABLE, ['name', 'data']);
  }

  /** Deleted ones included; oldest first. */
  list(): Promise<Script[]> {
    return this.table.find();
  }

  /** In the order in which they run: oldest first. */
  atRevision(revision: number): Promise<Script[]> {
    return this.table.atRevision(revision);
  }

  async get(id: string): Promise<Script> {
    const [script] = await this.table.find({ id, deleted: null });
    if (!script) throw new NotFoundError(`No such script: None (UUID: ${id})`);
    return script;
  }

  async create(input: ScriptInput, userId: string): Promise<Script> {
    const lifetime = newLifetime(input, this.editor(userId));
    const script = { id: randomUUID(), name: input.name, data: input.data, ...lifetime };
    await this.checkSyntax(script);
    await this.context.revisions.change(async (revision) => {
      await this.checkNameIsFree(script);
      await this.table.insert([script], revision);
    });
    return script;
  }

  async update(id: string, input: ScriptEdit, userId: string): Promise<Script> {
    const edit = (stored: Script) =>
      editRule(stored, input, { name: input.name, data: input.data }, this.editor(userId));
    // Tried once ahead, so that no transaction waits for Python and a PUT that changes nothing is no revision.
    const before = await this.get(id);
    const planned = edit(before);
    if (!planned) return before;
    if (planned.data !== before.data) await this.checkSyntax(planned);

    return this.context.revisions.change(async (revision) => {
      const stored = await this.get(id);
      const edited = edit(stored);
      if (!edited) return stored;
      await this.checkNameIsFree(edited);
      await this.table.update(edited, revision);
      return edited;
    });
  }

  delete(id: string, userId: string): Promise<void> {
    return this.context.revisions.change(async (revision) => {
      await this.table.update(stampDeleted(await this.get(id), this.editor(userId)), revision);
    });
  }

  /** Stores a script as it stood elsewhere, with its id and history, and with no checks. */
  restore(script: Script): Promise<void> {
    return this.context.revisions.change(async (revision) => {
      const known = (await this.table.find({ id: script.id })).length > 0;
      await (known ? this.table.update(script, revision) : this.table.insert([script], revision));
    });
  }

  private editor(userId: string): Editor {
    return { userId, now: this.context.now() };
  }

  private async checkSyntax({ name, data }: Script): Promise<void> {
    const fault = await this.python.syntaxError({ label: `script ${name}`, source: data }, 'exec');
    if (fault) throw new InvalidInputError(`Script ${name} is not valid Python: ${fault}`);
  }

  private async checkNameIsFree({ id, name }: Script): Promise<void> {
    const other = (await this.table.find({ name, deleted: null })).find((script) => script.id !== id);
    if (other) throw new ConflictError(`Script ${name} already exists (UUID: ${other.id})`);
  }
}
