import { STORES } from '../support/operator/operator';
import { checkSequences, LONG_RUN } from '../support/operator/sequences';
import { scratchFolders } from '../support/scratch';

const folder = scratchFolders();
const { runs, seed } = LONG_RUN || { runs: 6, seed: 1 };
const stores = Object.values(STORES);

it.each(Object.keys(STORES).map((name, index) => [name, index] as const))(
  "every action is refused or ends at the model's bill, starting on %s",
  async (name, index) => {
    const inTurn = [...stores.slice(index), ...stores.slice(0, index)];
    const tally = await checkSequences(() => folder({}), inTurn, { runs, seed: seed * 10 + index });
    if (LONG_RUN) process.stderr.write(`${name}: ${JSON.stringify(tally)}\n`);
    // A site that refused everything would agree with the model too.
    expect(Object.entries(tally).filter(([, { done, refused }]) => done === 0 && refused > 0)).toEqual([]);
  },
  Math.max(300_000, runs * 30_000),
);
