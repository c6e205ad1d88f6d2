import { randomUUID } from 'node:crypto';
import { editRule, endsRunningRule, newLifetime, type Editor } from '@margay/rule-lifetime';
import { InvalidInputError } from '@margay/sdk';
import type { Catalog } from '../rules/catalog';
import { generatedName, type Rule, type RuleKind } from '../rules/rule';
import { shownCost, type RuleInput } from './rule-shapes';

/** The rule that a POST asks for. */
export async function newRule(
  kind: RuleKind,
  input: RuleInput,
  editor: Editor,
  catalog: Catalog,
): Promise<Rule> {
  if (input.service_id && input.field_id) throw new InvalidInputError('You can only specify one parent.');
  const field = input.field_id ? await catalog.referenced('field', input.field_id) : undefined;
  const serviceId = field?.parent_id ?? input.service_id;
  if (!serviceId) throw new InvalidInputError('You must specify one parent.');
  if (kind === 'mapping') checkValue(input.value, field !== undefined);
  return {
    id: randomUUID(),
    kind,
    name: input.name || generatedName(),
    service_id: serviceId,
    service: (await catalog.referenced('service', serviceId)).name,
    field_id: field?.id ?? null,
    field: field?.name ?? null,
    ...(await groupOf(input.group_id, catalog)),
    tenant_id: input.tenant_id || null,
    value: kind === 'mapping' && input.value === undefined ? '' : (input.value ?? null),
    level: input.level?.toFixed() ?? null,
    type: input.type ?? 'flat',
    cost: input.cost.toFixed(),
    per: null,
    ...newLifetime(input, editor, kind === 'mapping' ? editor.now : null),
  };
}

/** The rule that a PUT asks for, or undefined if it is the stored one. What the PUT omits stays. */
export async function editedRule(
  stored: Rule,
  input: RuleInput,
  editor: Editor,
  { catalog, periodLength }: { catalog: Catalog; periodLength: number },
): Promise<Rule | undefined> {
  const isFiller = input.cost.isZero() && endsRunningRule(stored, input, editor.now);
  const keepsCost = isFiller || input.cost.eq(shownCost(stored, periodLength));
  const keepsType = (input.type ?? stored.type) === stored.type;
  const edits: Partial<Rule> = {
    ...(keepsCost && keepsType ? {} : { cost: input.cost.toFixed(), per: null }),
    ...(input.group_id === undefined ? {} : await groupOf(input.group_id, catalog)),
    type: input.type,
    name: input.name || undefined,
    service_id: input.service_id,
    field_id: input.field_id,
    tenant_id: input.tenant_id === '' ? null : input.tenant_id,
    value: input.value,
    level: input.level?.toFixed(),
  };
  const rule = editRule(stored, input, edits, editor);
  if (!rule) return undefined;
  if (rule.service_id !== stored.service_id || rule.field_id !== stored.field_id) {
    throw new InvalidInputError(`The parent of a ${rule.kind} cannot change. Delete it and create another.`);
  }
  if (rule.value !== stored.value) checkValue(rule.value, rule.field_id !== null);
  return rule;
}

function checkValue(value: string | null | undefined, onField: boolean): void {
  if (onField && !value) throw new InvalidInputError('You must specify a value for a field mapping.');
  if (!onField && value) throw new InvalidInputError("You can't specify a value and a service_id.");
}

async function groupOf(
  id: string | null | undefined,
  catalog: Catalog,
): Promise<Pick<Rule, 'group' | 'group_id'>> {
  const group = id ? await catalog.referenced('group', id) : undefined;
  return { group_id: group?.id ?? null, group: group?.name ?? null };
}
