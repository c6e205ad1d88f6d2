import { SLOT_FIELDS } from './label-index';
import { LIMB_FIELDS } from './limbs';

/** The version of everything under `margay` in a document. The mapping records it too. */
export const FORMAT = 1;

function each(fields: readonly string[], mapping: object): Record<string, object> {
  return Object.fromEntries(fields.map((field) => [field, mapping]));
}

/** All that the driver reads, besides `start`. It never grows. */
export const OWN_MAPPING = {
  properties: {
    margay: {
      dynamic: false,
      properties: {
        format: { type: 'short', meta: { version: String(FORMAT) } },
        id: { type: 'keyword', index: false },
        point: { type: 'object', enabled: false },
        ...each(['scope', 'frame', 'terms'], { type: 'keyword', doc_values: false }),
        ...each(SLOT_FIELDS, { type: 'keyword', index: false }),
        ...each([...LIMB_FIELDS.qty, ...LIMB_FIELDS.price], { type: 'integer', index: false }),
      },
    },
  },
};

/** For a new index: the fields that CloudKitty and its dashboards know, and ours. */
export const FULL_MAPPING = {
  dynamic: false,
  date_detection: false,
  dynamic_templates: [
    { strings_as_keywords: { match_mapping_type: 'string', mapping: { type: 'keyword' } } },
  ],
  properties: {
    ...each(['start', 'end'], { type: 'date' }),
    ...each(['type', 'unit'], { type: 'keyword' }),
    ...each(['qty', 'price'], { type: 'double' }),
    ...each(['groupby', 'metadata'], { type: 'object', dynamic: true }),
    ...OWN_MAPPING.properties,
  },
};
