import { CALENDAR_LABELS, type ScopedFrame } from '@margay/sdk';
import { DAY, HOUR, sampleFrame, SeededRandom, START, type Sample } from './samples';
import { storageCheck, type Query } from './harness';

const SCOPES = ['a', 'A', 'b\\', ''];
const TYPES = ['instance', 'volume'];
const VALUES = ['x', 'y z', '', 'True', '1'];
const BEGINS = [-30 * DAY, 0, HOUR, 5 * HOUR, 2 * DAY - HOUR, 2 * DAY, 5 * DAY, 33 * DAY + HOUR].map(
  (offset) => START + offset,
);
const FILTERS: readonly (readonly [string, readonly string[]])[] = [
  ['type', TYPES],
  ['project_id', SCOPES],
  ['id', VALUES],
  ['zone', VALUES],
  ['month', ['1', '12']],
  ['day_of_the_year', ['364', '1', '4']],
];

function randomSample(random: SeededRandom): Sample {
  const labels = () =>
    Object.fromEntries(
      random.some(['id', 'zone']).map((name) => [name, random.pick([...VALUES, true, 1, null])]),
    );
  return {
    type: random.pick(TYPES),
    qty: random.amount(),
    price: random.pick([random.amount(), '0', '0.1']),
    unit: random.pick(['GiB', 'instance']),
    description: random.pick([undefined, 'text']),
    pushed: random.below(5) === 0,
    ...(random.below(2) === 0 && { groupby: labels(), metadata: labels() }),
  };
}

function randomFrames(random: SeededRandom): ScopedFrame[] {
  const samples = () => Array.from({ length: random.below(5) }, () => randomSample(random));
  return random
    .some([...SCOPES, null])
    .flatMap((scope) =>
      random
        .some(BEGINS, 3)
        .map((begin) => sampleFrame(scope, begin, samples(), random.pick([HOUR, HOUR, 600]))),
    );
}

function randomQuery(random: SeededRandom): Query {
  return {
    ...(random.below(2) === 0 && { begin: random.pick(BEGINS.slice(0, 6)) + random.below(2) }),
    ...(random.below(2) === 0 && { end: random.pick(BEGINS.slice(4)) + random.below(2) }),
    ...(random.below(3) === 0 && { scopeIds: random.some(SCOPES) }),
    filters: random
      .some(FILTERS, 7)
      .map(([key, values]) => [key, [random.pick(values), ...random.some(values)]]),
    groupby: random.some(['zone', 'type', 'project_id', 'id', ...CALENDAR_LABELS], 4),
    byPeriod: random.below(4) === 0,
  };
}

export const MODEL_CHECKS = [1, 2].map((seed) =>
  storageCheck(`random writes and reads agree with a model in memory (seed ${seed})`, async (harness) => {
    const random = new SeededRandom(seed);
    for (let step = 0; step < 20; step++) {
      const action = random.pick(['append', 'append', 'append', 'replace', 'replace', 'delete'] as const);
      if (action === 'delete')
        await harness.delete({ scopeIds: random.some(SCOPES), begin: random.pick(BEGINS) });
      else await harness[action](...randomFrames(random));
      for (let read = 0; read < 4; read++) await harness.compareTotals(randomQuery(random));
      await harness.comparePoints(randomQuery(random), 40);
    }
    await harness.compareAll();
  }),
);
