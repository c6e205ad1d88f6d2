import { randomUUID } from 'node:crypto';
import { stampCreated, type Editor } from '@margay/rule-lifetime';
import {
  formatTime,
  type Instant,
  type PluginContext,
  type RateCard,
  type RateCardEditor,
  type RatePlan,
  type RatingModule,
} from '@margay/sdk';
import { PriceList } from '../pricing/price-list';
import { entryOf } from '../pricing/rule-index';
import type { EntryKind } from '../rules/catalog';
import { generatedName, type Rule } from '../rules/rule';
import type { RuleBook } from '../rules/rule-book';
import { compare, startFrom, type Difference } from './difference';
import { CARD_SCHEMA, type CardRule } from './format';
import { checkIdleRules } from './idle-rules';
import { checkNames } from './names';
import { readCard } from './read';
import { Diagnostics } from './source';
import { writeCard } from './write';

/** The hashmap rules as one YAML document. */
export class HashmapCard implements RateCardEditor {
  readonly schema = CARD_SCHEMA;

  constructor(
    private readonly book: RuleBook,
    private readonly context: Pick<PluginContext, 'now' | 'billingMonthOf'>,
  ) {}

  async export(from: Instant): Promise<string> {
    return writeCard(await this.book.find({ deleted: null }), from);
  }

  async plan(card: RateCard): Promise<RatePlan> {
    const { changes, warnings } = differenceOf(card, await this.book.find({ deleted: null }));
    return { changes, warnings };
  }

  apply(card: RateCard, userId: string): Promise<RatePlan> {
    return this.book.change(async () => {
      const editor = { userId, now: this.context.now() };
      const { ended, dropped, added, changes, warnings } = differenceOf(
        card,
        await this.book.find({ deleted: null }),
      );
      const byEnd = new Map<Instant | null, Rule[]>();
      for (const [rule, end] of ended) entryOf(byEnd, end, () => []).push(rule);
      for (const [end, rules] of byEnd) await this.book.endAll(rules, end, editor);
      await this.book.deleteAll([...dropped], editor);
      await this.book.addAll(await this.toRules(added, card.from, editor));
      return { changes, warnings };
    });
  }

  async draft(card: RateCard, revision: number): Promise<RatingModule> {
    const stored = await this.book.atRevision(revision);
    const { ended, dropped, added } = differenceOf(card, stored);
    const kept = stored.filter((rule) => !dropped.has(rule));
    return new PriceList(
      [
        ...kept.map((rule) => (ended.has(rule) ? { ...rule, end: ended.get(rule) ?? null } : rule)),
        ...added.map((rule) => ({
          ...rule,
          start: startFrom(rule, card.from),
          id: '',
          name: `line ${rule.line}`,
        })),
      ],
      this.context.billingMonthOf,
    );
  }

  /** Creates the services, fields and groups that the rules name. */
  private async toRules(added: readonly CardRule[], from: Instant, editor: Editor): Promise<Rule[]> {
    const ids = new Map<string, Promise<string>>();
    const idOf = (kind: EntryKind, name: string, parentId?: string) =>
      entryOf(ids, `${kind} ${parentId} ${name}`, async () => {
        return (await this.book.catalog.ensure(kind, name, parentId)).id;
      });
    const rules: Rule[] = [];
    for (const rule of added) {
      const serviceId = await idOf('service', rule.service);
      rules.push({
        ...rule,
        id: randomUUID(),
        name: generatedName(),
        service_id: serviceId,
        field_id: rule.field && (await idOf('field', rule.field, serviceId)),
        group_id: rule.group && (await idOf('group', rule.group)),
        ...stampCreated({ start: startFrom(rule, from), end: rule.end }, rule.description, editor),
      });
    }
    return rules;
  }
}

// A card is planned before it is applied, and reading it again would lengthen the transaction.
const cardsRead = new WeakMap<RateCard, ReturnType<typeof readCard>>();

function differenceOf(card: RateCard, stored: readonly Rule[]): Difference & RatePlan {
  const { text, from, metrics } = card;
  const { rules, faults } = cardsRead.get(card) ?? readCard(text);
  const warnings = new Diagnostics();
  checkNames(rules, { metrics, stored }, { faults, warnings });
  faults.raise();
  cardsRead.set(card, { rules, faults });
  const difference = compare(stored, rules, from);
  checkIdleRules(difference.added, rules, warnings);
  for (const { start, line } of difference.added) {
    if (start === null || start >= from) continue;
    warnings.add(line, `the rule starts with the card at ${formatTime(from)}, not at ${formatTime(start)}`);
  }
  return { ...difference, warnings: warnings.list() };
}
