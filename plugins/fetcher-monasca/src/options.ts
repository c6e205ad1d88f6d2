import { MONASCA_OPTIONS } from '@margay/monasca';
import { field, type Values } from '@margay/sdk';

export const OPTIONS = {
  dimension_name: field.text({ default: 'project_id', description: 'The dimension that names the scope.' }),
  monasca_tenant_id: field.text({
    description: "Project whose metrics are searched. Default: the user's own.",
  }),
  ...MONASCA_OPTIONS,
};

export type Options = Values<typeof OPTIONS>;
