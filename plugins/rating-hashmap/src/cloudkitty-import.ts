import { importedLifetime, overlaps } from '@margay/rule-lifetime';
import {
  ConflictError,
  InvalidInputError,
  toDecimal,
  type CloudKittyImport,
  type CloudKittyRow,
} from '@margay/sdk';
import { entryOf } from './pricing/rule-index';
import type { EntryKind } from './rules/catalog';
import { describeSubject, isOverlay, slotOf, type CostType, type Rule, type RuleKind } from './rules/rule';
import type { RuleBook } from './rules/rule-book';

/** Rows by their numeric key. */
type Entries = Record<EntryKind, ReadonlyMap<string | null | undefined, CloudKittyRow>>;
type UnplacedRule = Omit<Rule, `${EntryKind}_id`>;

/** Takes over CloudKitty's services, fields, groups, mappings and thresholds, with their ids. */
export async function importHashmap(source: CloudKittyImport, book: RuleBook): Promise<void> {
  const entries = await importCatalog(source, book);
  const stored = new Map((await book.find({})).map((rule) => [rule.id, rule]));
  const added: Rule[] = [];
  for (const kind of ['mapping', 'threshold'] as const) {
    for (const row of await source.rows(`hashmap_${kind}s`)) {
      const theirs = readRule(kind, row, entries);
      const ours = stored.get(theirs.id);
      const write = async () => {
        const rule = await place(theirs, book);
        if (ours) await book.update(rule);
        else added.push(rule);
      };
      await source.merge({ kind: `hashmap ${kind}`, id: theirs.id, theirs, ours, write });
    }
  }
  await book.addAll(added);
  refuseOverlaps(await book.find({ deleted: null }));
}

/** An entry whose name Margay has already keeps the id that it has there. */
async function importCatalog(source: CloudKittyImport, { catalog }: RuleBook): Promise<Entries> {
  const entries = {} as Entries;
  for (const kind of ['service', 'group', 'field'] as const) {
    const rows = await source.rows(`hashmap_${kind}s`);
    entries[kind] = new Map(rows.map((row) => [row.id, row]));
    for (const row of rows) {
      const [id, name] = [row[`${kind}_id`] as string, row.name as string];
      const service = kind === 'field' ? entries.service.get(row.service_id)?.name : null;
      if (service === undefined) continue;
      const parentId = service === null ? '' : (await catalog.named('service', service))?.id;
      await source.merge({
        kind: `hashmap ${kind}`,
        id,
        theirs: { name },
        ours: parentId === undefined ? undefined : await catalog.named(kind, name, parentId),
        write: async () => {
          await catalog.create(kind, name, parentId ?? (await catalog.ensure('service', service!)).id, id);
        },
      });
    }
  }
  return entries;
}

function readRule(kind: RuleKind, row: CloudKittyRow, entries: Entries): UnplacedRule {
  const id = row[`${kind}_id`] as string;
  const field = entries.field.get(row.field_id);
  const service = entries.service.get((field ?? row).service_id)?.name;
  if (typeof service !== 'string') {
    throw new InvalidInputError(`CloudKitty's ${kind} ${id} belongs to no service or field: delete it there`);
  }
  const decimal = (column: string) =>
    toDecimal(row[column] ?? '', `the ${column} of ${kind} ${id}`).toFixed();
  return {
    ...importedLifetime(row),
    id,
    kind,
    name: row.name || id.replaceAll('-', ''),
    service,
    field: field?.name ?? null,
    group: entries.group.get(row.group_id)?.name ?? null,
    tenant_id: row.tenant_id ?? null,
    value: field ? (row.value ?? null) : null,
    level: kind === 'threshold' ? decimal('level') : null,
    type: row.map_type as CostType,
    cost: decimal('cost'),
    per: null,
  };
}

async function place(rule: UnplacedRule, { catalog }: RuleBook): Promise<Rule> {
  const service_id = (await catalog.ensure('service', rule.service)).id;
  return {
    ...rule,
    service_id,
    field_id: rule.field === null ? null : (await catalog.ensure('field', rule.field, service_id)).id,
    group_id: rule.group === null ? null : (await catalog.ensure('group', rule.group)).id,
  };
}

/** CloudKitty can hold two such rules and uses whichever its database lists last. A price is not guessed. */
function refuseOverlaps(rules: readonly Rule[]): void {
  const slots = new Map<string, Rule[]>();
  const faults: string[] = [];
  for (const rule of rules) {
    const earlier = entryOf(slots, slotOf(rule), () => []);
    const rival = earlier.find((other) => overlaps(other, rule) && !isOverlay(other, rule));
    earlier.push(rule);
    if (!rival) continue;
    faults.push(
      `the ${rule.kind}s ${rival.id} and ${rule.id} both price '${rule.service}' (${describeSubject(rule)}) ` +
        'at the same time: delete one of them',
    );
  }
  if (faults.length > 0) throw new ConflictError(faults.join('\n'));
}
