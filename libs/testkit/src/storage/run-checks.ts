import { provenanceOf } from '@margay/sdk';
import { storageCheck } from './harness';
import { HOUR, sampleFrame, SeededRandom, START, type Sample } from './samples';

const STATES: readonly Sample[] = [
  { qty: 1, price: '0.1' },
  { qty: 0, price: 0 },
  { qty: 1, price: 0 },
  { qty: 1, price: 0, provenance: provenanceOf('collected', 'unpriced') },
  { qty: 1, price: 0, provenance: provenanceOf('collected', 'covered') },
  { qty: '-999999999999999999.000000000000000001', price: '0.1', unit: 'other' },
];

/** Hours in a row, in which a few resources mostly stay as they are. Two of them have the same labels. */
function stretch(random: SeededRandom, scopeId: string) {
  const first = 16 + random.below(10);
  const resources = random
    .some([{ id: 1 }, { id: 1 }, { id: 2 }, { id: 3 }])
    .map((groupby) => ({ groupby, state: STATES[0] }));
  return Array.from({ length: 1 + random.below(8) }, (_, hour) => {
    for (const resource of random.some(resources, 4)) resource.state = random.pick(STATES);
    const samples = resources.map(({ groupby, state }) => ({ ...state, groupby, pushed: groupby.id === 3 }));
    return sampleFrame(scopeId, START + (first + hour) * HOUR, samples);
  });
}

/** For stores that keep equal periods together, which writes and windows then cut apart. */
export const RUN_CHECKS = [
  storageCheck('periods that repeat a value can be overwritten, cut and read one by one', async (harness) => {
    const random = new SeededRandom(3);
    const around = () => START + (18 + random.below(12)) * HOUR;
    for (let step = 0; step < 12; step++) {
      const action = random.pick(['append', 'appendColumns', 'appendColumns', 'replace', 'delete'] as const);
      if (action === 'delete') await harness.delete({ scopeIds: ['a'], begin: around() });
      else await harness[action](...stretch(random, 'a'), ...stretch(random, 'b'));
      const window = { begin: around() - 6 * HOUR, end: around() + 1 };
      await harness.compareTotals({ ...window, groupby: ['id'], byPeriod: step % 2 === 0 });
      await harness.comparePoints(window, 25);
    }
    await harness.compareAll();
    await harness.compareUnpriced();
  }),
];
