import { EventEmitter, once } from 'node:events';
import { createPlugin } from '@margay/testkit';
import { serveOnLoopback } from '../../../test/support/servers/loopback';
import plugin from './index';

const EVERYTHING = { begin: 0, end: 3600, scopeIds: 'all', filters: new Map() } as const;

afterEach(() => jest.useRealTimers());

it.each([
  [{}, 3600],
  [{ timeout: 7200 }, 7200],
  [{ query_timeout: 90_000 }, 90],
])('with %j, waits %d s for a sum of charges', async (options, seconds) => {
  const events = new EventEmitter();
  let requests = 0;
  const server = await serveOnLoopback((_, response) => {
    // The first asks for the format.
    if (requests++ === 0) response.end('{"results":[{"statement_id":0}]}');
    else events.emit('asked');
  });
  jest.useFakeTimers({ doNotFake: ['nextTick', 'setImmediate', 'queueMicrotask'] });
  try {
    const { hostname: host, port } = new URL(server.url);
    const driver = createPlugin(plugin, { host, port, ...options });
    const total = driver.total({ ...EVERYTHING, groupby: [], byPeriod: false, maxGroups: 1 });
    await once(events, 'asked');
    const asked = jest.now();
    jest.advanceTimersToNextTimer();
    expect(jest.now() - asked).toBe(seconds * 1000);
    await expect(total).rejects.toThrow(`no answer within ${seconds} s`);
  } finally {
    server.stop();
  }
});
