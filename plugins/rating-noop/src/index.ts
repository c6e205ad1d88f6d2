import { defineRatingModule } from '@margay/sdk';

export default defineRatingModule({
  name: 'noop',
  // CloudKitty's clients show this text, so it is part of the API.
  description: 'Dummy test module.',
  sdk: '^1.0.0',
  alwaysEnabled: true,
  create: () => ({
    pointwise: true,
    rate: (frame) => frame,
    schedule: () => () => undefined,
    coverage: () => ({ covers: () => false }),
  }),
});
