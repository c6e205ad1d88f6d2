import { overlaps, VersionedTable, type Editor } from '@margay/rule-lifetime';
import { ConflictError, NotFoundError, type Instant, type PluginContext } from '@margay/sdk';
import { Catalog, type EntryKind } from './catalog';
import { isOverlay, slotOf, type Rule, type RuleKind } from './rule';
import { RULES_TABLE } from './tables';

type RuleRow = Rule & { readonly slot: string };

const COLUMNS = [
  ...(['kind', 'name', 'slot', 'service_id', 'service', 'field_id', 'field', 'group_id', 'group'] as const),
  ...(['tenant_id', 'value', 'level', 'type', 'cost', 'per'] as const),
];

const PRICING_COLUMNS = [
  ...(['id', 'name', 'kind', 'service', 'field', 'group', 'tenant_id'] as const),
  ...(['value', 'level', 'type', 'cost', 'per', 'start', 'end'] as const),
];

/** The stored rules. It keeps them free of conflicts, and makes every change a revision. */
export class RuleBook {
  readonly catalog: Catalog;
  private readonly table: VersionedTable<RuleRow>;

  constructor(private readonly context: Pick<PluginContext, 'database' | 'revisions'>) {
    this.catalog = new Catalog(context.database);
    this.table = new VersionedTable(context.database, RULES_TABLE, COLUMNS);
  }

  /** Runs `work` as one revision, which the changes made within it share. */
  change<T>(work: (revision: number) => Promise<T>): Promise<T> {
    return this.context.revisions.change(work);
  }

  find(where: Partial<Rule>): Promise<Rule[]> {
    return this.table.find(where);
  }

  atRevision(revision: number): Promise<Rule[]> {
    return this.table.atRevision(revision);
  }

  /** As {@link atRevision} with only what pricing needs, which halves the time and the memory. */
  termsAt(revision: number): Promise<Pick<Rule, (typeof PRICING_COLUMNS)[number]>[]> {
    return this.table.atRevision(revision, PRICING_COLUMNS);
  }

  async get(kind: RuleKind, id: string, { deleted = false } = {}): Promise<Rule> {
    const [rule] = await this.find({ id, kind });
    if (!rule || (rule.deleted !== null && !deleted)) throw new NotFoundError(`No such ${kind}: ${id}`);
    return rule;
  }

  add(rule: Rule): Promise<void> {
    return this.change(async (revision) => {
      await this.checkConflicts(rule);
      await this.table.insert([toRow(rule)], revision);
    });
  }

  update(rule: Rule): Promise<void> {
    return this.change(async (revision) => {
      const [stored] = await this.find({ id: rule.id });
      await this.checkConflicts(rule, stored);
      await this.table.update(toRow(rule), revision);
    });
  }

  /** Adds rules that the caller has found free of conflicts, within the same revision. */
  addAll(rules: readonly Rule[]): Promise<void> {
    return this.change((revision) => this.table.insert(rules.map(toRow), revision));
  }

  /** Moves the end of rules. The caller has found that free of conflicts, within the same revision. */
  endAll(rules: readonly Rule[], end: Instant | null, { userId }: Editor): Promise<void> {
    return this.patch(rules, { end, updated_by: userId });
  }

  deleteAll(rules: readonly Rule[], { now, userId }: Editor): Promise<void> {
    return this.patch(rules, { deleted: now, deleted_by: userId });
  }

  delete(kind: RuleKind, id: string, editor: Editor): Promise<void> {
    return this.change(async () => this.deleteAll([await this.get(kind, id)], editor));
  }

  /** Removes a service, field or group. The rules under it are marked deleted, and keep their history. */
  deleteEntry(kind: EntryKind, id: string, editor: Editor): Promise<void> {
    return this.change(async () => this.deleteAll(await this.removeEntry(kind, id), editor));
  }

  /** Removes a group, and leaves its rules with none. Refused if one would then collide with another. */
  dissolveGroup(id: string, { userId }: Editor): Promise<void> {
    return this.change(async (revision) => {
      const moved = await this.removeEntry('group', id);
      for (const rule of moved) {
        const ungrouped = { ...rule, group: null, group_id: null, updated_by: userId };
        const rival = await this.rivalOf(ungrouped, (other) => moved.some(({ id }) => id === other.id));
        if (rival) {
          throw new ConflictError(
            `Without its group, ${rule.kind} ${rule.id} would overlap ${rival.id}. ` +
              'Delete one of the two first, or delete the group with recursive=true.',
          );
        }
        await this.table.update(toRow(ungrouped), revision);
      }
    });
  }

  private patch(rules: readonly Rule[], changes: Partial<Rule>): Promise<void> {
    const ids = rules.map(({ id }) => id);
    return this.change((revision) => this.table.patch(ids, changes, revision));
  }

  private async removeEntry(kind: EntryKind, id: string): Promise<Rule[]> {
    await this.catalog.get(kind, id);
    await this.catalog.remove(id);
    return this.find({ [`${kind}_id`]: id, deleted: null });
  }

  /** Only a card lays a rate over a price, as CloudKitty refuses that. Rules that `layTogether` may stay so. */
  private async rivalOf(rule: Rule, layTogether: (other: Rule) => boolean): Promise<Rule | undefined> {
    const sameSlot = await this.table.find({ slot: slotOf(rule), deleted: null });
    return sameSlot.find(
      (other) =>
        other.id !== rule.id && overlaps(other, rule) && !(isOverlay(other, rule) && layTogether(other)),
    );
  }

  private async checkConflicts(rule: Rule, stored?: Rule): Promise<void> {
    const title = rule.kind === 'mapping' ? 'Mapping' : 'Threshold';
    if (
      await this.rivalOf(
        rule,
        (other) => stored !== undefined && slotOf(stored) === slotOf(other) && overlaps(stored, other),
      )
    ) {
      const parent = rule.field_id === null ? `service '${rule.service_id}'` : `field '${rule.field_id}'`;
      throw new ConflictError(
        `${title} '${rule.level ?? rule.value ?? 'None'}' already exists for ${parent}, ` +
          `tenant: '${rule.tenant_id ?? 'None'}'`,
      );
    }
    const namesakes = await this.find({ name: rule.name, kind: rule.kind, deleted: null });
    const twin = namesakes.find((other) => other.id !== rule.id);
    if (twin) throw new ConflictError(`${title} ${rule.name} already exists (UUID: ${twin.id})`);
  }
}

function toRow(rule: Rule): RuleRow {
  return { ...rule, slot: slotOf(rule) };
}
