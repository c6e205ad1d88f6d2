import { field, InvalidInputError, parseFields, type Values } from '@margay/sdk';

const SERVICE_CATEGORIES = [
  'AI and Machine Learning',
  'Analytics',
  'Business Applications',
  'Compute',
  'Databases',
  'Developer Tools',
  'Identity',
  'Integration',
  'Internet of Things',
  'Management and Governance',
  'Media',
  'Migration',
  'Mobile',
  'Multicloud',
  'Networking',
  'Security',
  'Storage',
  'Web',
  'Other',
];

/** Divides at the last colon, since a metric type may hold colons and a category does not. */
function readCategories(raw: unknown): ReadonlyMap<string, string> {
  const { values, faults } = parseFields(
    { pairs: field.list(field.text(), { required: true }) },
    { pairs: raw },
  );
  if (faults[0]) throw new InvalidInputError(faults[0].reason);
  const entries = values.pairs.map((pair) => {
    const [, type, category = ''] = /^(.+):([^:]+)$/.exec(pair)?.map((part) => part.trim()) ?? [];
    if (type && SERVICE_CATEGORIES.includes(category)) return [type, category] as const;
    throw new InvalidInputError(
      `'${pair}' must be type:category, with one of ${SERVICE_CATEGORIES.join(', ')}`,
    );
  });
  return new Map(entries);
}

/** The `[export]` section: what FOCUS asks for and a rated point does not say. */
export const EXPORT_OPTIONS = {
  currency: field.text({
    default: 'USD',
    pattern: /^[A-Z]{3}$/,
    description: 'ISO 4217 code of all prices.',
  }),
  provider: field.text({
    default: 'Margay',
    description: 'Name of the provider, publisher and invoice issuer.',
  }),
  service_categories: field.custom(readCategories, {
    default: '',
    description: 'FOCUS category of each metric type, as type:category pairs. Any other type is Other.',
  }),
  counted_types: field.list(field.text(), {
    default: [],
    description: 'Metric types whose quantity is consumed, like traffic, and so is not priced in unit-hours.',
  }),
  resource_label: field.text({ default: 'id', description: 'The label that identifies a resource.' }),
};

export type ExportOptions = Values<typeof EXPORT_OPTIONS>;
