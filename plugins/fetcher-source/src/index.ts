import { defineFetcher, field } from '@margay/sdk';

export default defineFetcher({
  name: 'source',
  description: 'Bills a fixed list of scopes.',
  sdk: '^1.0.0',
  options: {
    sources: field.list(field.text(), {
      default: [],
      description: 'The scope ids, with commas between them.',
    }),
  },
  create: ({ sources }) => ({ fetchScopes: () => [...new Set(sources)] }),
});
