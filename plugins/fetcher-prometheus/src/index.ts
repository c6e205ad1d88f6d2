import { defineFetcher } from '@margay/sdk';
import { OPTIONS } from './options';
import { PrometheusFetcher } from './prometheus-fetcher';

export default defineFetcher({
  name: 'prometheus',
  description: 'Bills every value that a label of one Prometheus metric has had.',
  sdk: '^1.0.0',
  options: OPTIONS,
  create: (options) => new PrometheusFetcher(options),
});
