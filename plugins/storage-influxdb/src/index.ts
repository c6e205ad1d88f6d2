import { defineStorageDriver } from '@margay/sdk';
import { InfluxStorage } from './influx-storage';
import { checkOptions, OPTIONS } from './options';
import { serverFor } from './server';

export default defineStorageDriver({
  name: 'influxdb',
  description: "Keeps rated points in InfluxDB 1 or 2, in CloudKitty's layout.",
  sdk: '^1.0.0',
  options: OPTIONS,
  checkOptions,
  create: (options, context) => new InfluxStorage(serverFor(options, context.now), context),
});
