import { DataFrame, DataPoint, type PluginContext } from '@margay/sdk';
import noop from './index';

test('leaves the prices of earlier modules as they are', async () => {
  const point = new DataPoint({ unit: 'GiB', qty: 3, price: '0.3', groupby: { id: 'a' } });
  const frame = new DataFrame({ begin: 0, end: 3600 }, [['volume', [point]]]);
  const context = { scopeId: 'p', revision: 0, signal: new AbortController().signal };

  const rated = await noop.create({}, {} as PluginContext).rate(frame, context);

  expect(rated.json()).toBe(frame.json());
});
