import { provenanceOf, Series, toDecimal, type Provenance } from '@margay/sdk';
import { storageCheck } from './harness';
import { HOSTILE_NAMES, HOSTILE_TEXTS, HOUR, sampleFrame, START } from './samples';

const hostile = new Series({
  unit: 'a "unit"',
  description: 'two\nlines',
  groupby: Object.fromEntries(HOSTILE_NAMES.map((name, i) => [name, HOSTILE_TEXTS[i]])),
  metadata: { cpus: 2, on: true, none: null, texts: HOSTILE_TEXTS.join() },
});

const KINDS: readonly (Provenance | undefined)[] = [
  undefined,
  provenanceOf('collected', 'covered'),
  provenanceOf('collected', 'unpriced'),
  provenanceOf('collected', 'unjudged'),
  provenanceOf('pushed', 'given'),
  provenanceOf('pushed', 'unjudged'),
  provenanceOf('pushed', 'covered'),
  provenanceOf('pushed', 'unpriced'),
  provenanceOf('collected', 'covered', []),
  provenanceOf('collected', 'covered', [{ origin: 'collected', qty: toDecimal('100.000000000000000001') }]),
  provenanceOf('collected', 'unpriced', [
    { origin: 'collected', qty: toDecimal(1), series: hostile },
    { origin: 'pushed', qty: toDecimal(-2), type: 'other type' },
  ]),
];

/** A resource for each kind. `shift` gives each the kind of another. */
function hourOf(index: number, shift: number) {
  const samples = KINDS.map((_, id) => ({ groupby: { id }, provenance: KINDS[(id + shift) % KINDS.length] }));
  return sampleFrame('a', START + index * HOUR, samples);
}

/** A driver without `keepsProvenance` must still take such points, and give back all the rest of them. */
export const PROVENANCE_CHECKS = [
  storageCheck(
    'each point keeps its provenance, also where it changes from hour to hour',
    async (harness) => {
      await harness.append(hourOf(0, 0), hourOf(1, 0), hourOf(2, 1), hourOf(3, 5));
      await harness.compareAll();
    },
  ),

  storageCheck('provenance is no part of an identity, and is overwritten with its point', async (harness) => {
    await harness.append(hourOf(0, 0));
    await harness.append(hourOf(0, 1));
    await harness.compareAll();
    await harness.replace(hourOf(0, 3));
    await harness.compareAll();
  }),
];
