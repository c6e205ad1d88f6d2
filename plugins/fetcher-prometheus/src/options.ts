import { PROMETHEUS_OPTIONS } from '@margay/prometheus';
import { field, type Values } from '@margay/sdk';

export const OPTIONS = {
  metric: field.text({ required: true, description: 'A metric that every scope has.' }),
  scope_attribute: field.text({ default: 'project_id', description: 'Its label that holds the scope id.' }),
  filters: field.dictionary({
    default: {},
    description: 'Labels that its series must have, as name:value,...',
  }),
  name_label: field.text({ description: "Its label that holds the scope's name." }),
  attribute_labels: field.list(field.text(), {
    default: [],
    description: 'Its labels that become attributes of the scope.',
  }),
  ...PROMETHEUS_OPTIONS,
};

export type Options = Values<typeof OPTIONS>;
