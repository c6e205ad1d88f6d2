import {
  canonicalLabels,
  labelText,
  stringifyJson,
  type Labels,
  type LabelsInput,
  type MeasureLabels,
} from '@margay/sdk';
import { labelsOf, plainName, spellingOf, type Entry, type Holding, type Usage } from '@margay/usage-file';
import type { FileMetric } from '../options';
import type { Tally } from './tally';

/** The rows that a metric's definition does not tell apart. */
export interface Group extends MeasureLabels {
  /** By period. */
  readonly tallies: (Tally | undefined)[];
  hasNaN?: Set<number>;
}

/** The rows of one file that have the same labels. */
export interface Series {
  readonly holding: Holding;
  readonly labels: Labels;
  readonly group: Group;
  /** The first label of `groupby` that it lacks. */
  readonly lacking?: string;
  /** Equal for the same labels in any file. */
  key?: string;
  identity?: string;
}

export interface Row extends Omit<Entry, 'labels'> {
  readonly series: Series;
}

// Events may each have labels of their own.
const REMEMBERED_SERIES = 50_000;

/** Sorts one scope's rows of one metric into groups. */
export class Grouping {
  readonly groups = new Map<string, Group>();
  private readonly known = new Map<Holding, Map<string, Series>>();

  constructor(
    private readonly usage: Usage,
    private readonly metric: FileMetric,
    private readonly scopeId: string,
    private readonly checkLacking: (series: Series, name: string, line: number) => void,
  ) {}

  seriesOf(holding: Holding, { labels: packed, line }: Entry): Series {
    let known = this.known.get(holding);
    if (!known || known.size > REMEMBERED_SERIES)
      this.known.set(holding, (known = new Map<string, Series>()));
    let series = known.get(packed);
    if (!series) known.set(packed, (series = this.newSeries(holding, labelsOf(holding, packed), line)));
    return series;
  }

  /** Equal for the samples of one counter or the readings of one level, whose metadata may change. */
  identityOf(series: Series): string {
    return (series.identity ??= this.identify(series));
  }

  private identify({ labels, group }: Series): string {
    const { resource } = this.usage.layout;
    const id = resource && labelText(this.usage.findLabel(labels, resource));
    if (id) return stringifyJson([id, group.groupby]);
    const names = Object.keys(labels);
    const metadata = this.metric.metadata.map((name) => spellingOf(name, names));
    const { value_column = '' } = this.metric.extraArgs;
    return keyOf(labels, [...metadata, spellingOf(value_column, names)]);
  }

  private newSeries(holding: Holding, labels: Labels, line: number): Series {
    const { scopeKey } = this.usage.options;
    const lacking: string[] = [];
    const pick = (names: readonly string[]): LabelsInput =>
      Object.fromEntries(
        names.map((name) => {
          const value = name === scopeKey ? this.scopeId : this.usage.findLabel(labels, name);
          if (value === undefined) lacking.push(name);
          return [name, value === undefined ? '' : value];
        }),
      );
    const groupby = { ...pick(this.metric.groupby), [scopeKey]: this.scopeId };
    const [lackingInGroupby] = lacking;
    const metadata = pick(this.metric.metadata);
    const key = stringifyJson([groupby, metadata]);
    let group = this.groups.get(key);
    if (!group) this.groups.set(key, (group = { groupby, metadata, tallies: [] }));
    const series = { holding, labels, group, lacking: lackingInGroupby };
    for (const name of lacking) this.checkLacking(series, name, line);
    return series;
  }
}

/** Whatever the spelling and order of the columns, and whether numbers are quoted. */
export function keyOf(labels: Labels, without: readonly (string | undefined)[] = []): string {
  const filled = Object.entries(labels).filter(
    ([name, value]) => labelText(value) && !without.includes(name),
  );
  return canonicalLabels(
    Object.fromEntries(filled.map(([name, value]) => [plainName(name), labelText(value)])),
  );
}
