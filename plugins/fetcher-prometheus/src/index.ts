import { checkPrometheusOptions } from '@margay/prometheus';
import { defineFetcher } from '@margay/sdk';
import { OPTIONS } from './options';
import { PrometheusFetcher } from './prometheus-fetcher';

export default defineFetcher({
  name: 'prometheus',
  description: 'Bills every value that a label of one Prometheus metric has had.',
  sdk: '^1.0.0',
  options: OPTIONS,
  checkOptions: (options) => checkPrometheusOptions(options),
  create: (options) => new PrometheusFetcher(options),
});
