import { setImmediate as settle } from 'node:timers/promises';
import { RequestQueue } from './request-queue';

function openQueue() {
  const clock = { now: 0 };
  const open = new Map<string, (error?: Error) => void>();
  const post = (body: string) =>
    new Promise<void>((resolve, reject) => open.set(body, (error) => (error ? reject(error) : resolve())));
  return {
    clock,
    queue: new RequestQueue(post, () => clock.now),
    /** Answers these requests, and gives those that are open afterwards. */
    async answer(bodies: string, error?: Error) {
      await settle();
      for (const body of bodies) {
        open.get(body)!(error);
        open.delete(body);
      }
      await settle();
      return [...open.keys()].join('');
    },
  };
}

test('sends three requests at a time, those of the earlier write first', async () => {
  const { queue, answer } = openQueue();
  const writes = Promise.all([queue.send('abcd'), queue.send('xy')]);
  expect([await answer(''), await answer('b'), await answer('ac')]).toEqual(['abc', 'acd', 'dxy']);
  await answer('dxy');
  await writes;
});

test('sends one at a time while the server is slow', async () => {
  const { queue, answer, clock } = openQueue();
  const write = queue.send('abcdefg');
  await answer('');
  clock.now = 5000;
  expect([await answer('a'), await answer('bc'), await answer('d')]).toEqual(['bc', 'd', 'efg']);
  await answer('efg');
  await write;
});

test('a failed write sends no more, rejects once its requests have ended, and spares the next', async () => {
  const { queue, answer } = openQueue();
  const failed = jest.fn();
  const writes = Promise.all([queue.send('abcd').catch(failed), queue.send('x')]);
  expect(await answer('a', new Error('refused'))).toBe('bcx');
  expect(failed).not.toHaveBeenCalled();
  await answer('bcx');
  await writes;
  expect(failed).toHaveBeenCalledWith(new Error('refused'));
});

test('a point that cannot be encoded fails the write only after the requests before it', async () => {
  const { queue, answer } = openQueue();
  function* bodies() {
    yield 'a';
    throw new Error('too long');
  }
  const failed = jest.fn();
  const write = queue.send(bodies()).catch(failed);
  expect([await answer(''), failed.mock.calls]).toEqual(['a', []]);
  await answer('a');
  await write;
  expect(failed).toHaveBeenCalledWith(new Error('too long'));
});
