import { Decimal } from '@margay/sdk';
import { Document, isCollection, isPair, visit, type ScalarTag } from 'yaml';
import { compareText } from '../../common/text-order';
import type { Terms } from './account';

const EXACT_NUMBER: ScalarTag = {
  tag: 'tag:yaml.org,2002:float',
  default: true,
  identify: (value) => Decimal.isDecimal(value),
  resolve: (text) => new Decimal(text),
  stringify: ({ value }) => (value as Decimal).toFixed(),
};

/** The terms as a billing file. */
export function writeBillingFile({ plans, accounts }: Terms): string {
  const sorted = (entries: ReadonlyMap<string, object>) =>
    new Map([...entries].sort(([a], [b]) => compareText(a, b)));
  const content = { version: 1, plans: sorted(plans), accounts: sorted(accounts) };
  const document = new Document(content, { customTags: [EXACT_NUMBER], aliasDuplicateObjects: false });
  // Below a plan or an account, whatever holds only scalars goes on one line.
  visit(document, {
    Collection(_, node, path) {
      const values = node.items.map((item) => (isPair(item) ? item.value : item));
      node.flow = path.length > 6 && !values.some(isCollection);
    },
  });
  return document.toString({ flowCollectionPadding: false, lineWidth: 110 });
}
