import { CALENDAR_LABELS, type ScopedFrame } from '@margay/sdk';
import { DAY, Dice, HOUR, sampleFrame, START, type Sample } from './samples';
import { storageCheck, type Query } from './trial';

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

function randomSample(dice: Dice): Sample {
  const labels = () =>
    Object.fromEntries(
      dice.some(['id', 'zone']).map((name) => [name, dice.pick([...VALUES, true, 1, null])]),
    );
  return {
    type: dice.pick(TYPES),
    qty: dice.amount(),
    price: dice.pick([dice.amount(), '0', '0.1']),
    unit: dice.pick(['GiB', 'instance']),
    description: dice.pick([undefined, 'text']),
    pushed: dice.below(5) === 0,
    ...(dice.below(2) === 0 && { groupby: labels(), metadata: labels() }),
  };
}

function randomFrames(dice: Dice): ScopedFrame[] {
  const samples = () => Array.from({ length: dice.below(5) }, () => randomSample(dice));
  return dice
    .some([...SCOPES, null])
    .flatMap((scope) =>
      dice.some(BEGINS, 3).map((begin) => sampleFrame(scope, begin, samples(), dice.pick([HOUR, HOUR, 600]))),
    );
}

function randomQuery(dice: Dice): Query {
  return {
    ...(dice.below(2) === 0 && { begin: dice.pick(BEGINS.slice(0, 6)) + dice.below(2) }),
    ...(dice.below(2) === 0 && { end: dice.pick(BEGINS.slice(4)) + dice.below(2) }),
    ...(dice.below(3) === 0 && { scopeIds: dice.some(SCOPES) }),
    filters: dice.some(FILTERS, 7).map(([key, values]) => [key, [dice.pick(values), ...dice.some(values)]]),
    groupby: dice.some(['zone', 'type', 'project_id', 'id', ...CALENDAR_LABELS], 4),
    byPeriod: dice.below(4) === 0,
  };
}

export const MODEL_CHECKS = [1, 2].map((seed) =>
  storageCheck(`random writes and reads agree with a model in memory (seed ${seed})`, async (trial) => {
    const dice = new Dice(seed);
    for (let step = 0; step < 20; step++) {
      const action = dice.pick(['append', 'append', 'append', 'replace', 'replace', 'delete'] as const);
      if (action === 'delete') await trial.delete({ scopeIds: dice.some(SCOPES), begin: dice.pick(BEGINS) });
      else await trial[action](...randomFrames(dice));
      for (let read = 0; read < 4; read++) await trial.compareTotals(randomQuery(dice));
      await trial.comparePoints(randomQuery(dice), 40);
    }
    await trial.compareAll();
  }),
);
