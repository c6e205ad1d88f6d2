import { chunks, type Instant, type Period } from '@margay/sdk';
import type { PrometheusClient, ResultSeries } from '../client';
import { halveList, inHalves } from '../halving';
import { matcher } from '../promql';
import { slices } from '../spans';
import { seriesSelector } from '../usage-query';
import { keyBy, type Batch, type SeriesLabels } from '../usage-table';

/** One series of a counter. Its maps are keyed by the ends of periods. */
export interface Track {
  readonly labels: SeriesLabels;
  readonly last: Map<Instant, string>;
  readonly lowest: Map<Instant, string>;
  /** Every sample, for the periods in which the lowest and the last do not tell the growth. */
  readonly raw: Map<Instant, ResultSeries['samples']>;
}

/** A series in a period. */
export interface Cell {
  readonly track: Track;
  readonly period: Period;
}

export const TARGET_LABELS = ['job', 'instance'];

const SERIES_PER_QUERY = 200;
/** VictoriaMetrics refuses a query of more than 16 KiB. */
const MATCHER_BUDGET = 12_000;

export const isNumber = (text: string | undefined): text is string => Number.isFinite(Number(text));

/** The queries for the series of one counter, in some scopes and periods. */
export class SeriesReader {
  readonly length: number;
  private readonly tracks = new Map<string, Track>();

  constructor(
    private readonly client: PrometheusClient,
    private readonly scopeKey: string,
    readonly batch: Batch,
  ) {
    this.length = batch.periods[0]!.end - batch.periods[0]!.begin;
  }

  /** Every series that has a sample in the periods or in the one before them. */
  async readTracks(): Promise<Track[]> {
    const { client, batch, length } = this;
    const series = seriesSelector(batch.metric, [matcher(this.scopeKey, batch.scopeIds)]);
    const samples = `${series}[${await client.halfOpenRange(length, batch.signal)}]`;
    const { begin } = batch.periods[0]!;
    const periods = [{ begin: begin - length, end: begin }, ...batch.periods];
    for (const { labels, samples: values } of await client.atEnds(
      `last_over_time(${samples})`,
      periods,
      batch,
    )) {
      const track = this.trackOf(labels) ?? this.open(labels);
      for (const [end, value] of values) track.last.set(end, value);
    }
    if (this.tracks.size === 0) return [];
    for (const { labels, samples: values } of await client.atEnds(
      `min_over_time(${samples})`,
      batch.periods,
      batch,
    )) {
      const track = this.trackOf(labels);
      for (const [end, value] of values) track?.lowest.set(end, value);
    }
    const unclear: Cell[] = [];
    const cellAt = (track: Track, end: Instant): Cell => ({ track, period: { begin: end - length, end } });
    for (const { labels, samples: values } of await client.atEnds(
      `resets(${samples}) > 0`,
      batch.periods,
      batch,
    )) {
      const track = this.trackOf(labels);
      for (const [end] of values) if (track?.last.has(end)) unclear.push(cellAt(track, end));
    }
    for (const track of this.tracks.values())
      for (const [end, value] of track.last) if (!isNumber(value)) unclear.push(cellAt(track, end));
    await this.readRaw(unclear);
    return [...this.tracks.values()];
  }

  /** Fills in `raw`, and makes `last` the last sample that is a number. */
  async readRaw(cells: readonly Cell[]): Promise<void> {
    const wanted = cells.filter(({ track, period }) => !track.raw.has(period.end));
    for (const end of new Set(wanted.map(({ period }) => period.end))) {
      const tracks = new Set(wanted.filter(({ period }) => period.end === end).map(({ track }) => track));
      const result = await this.narrowed(tracks, (series) =>
        this.client.samples(`${series}[${this.length}s]`, end, this.batch),
      );
      for (const { labels, samples: all } of result) {
        const track = this.trackOf(labels);
        if (!track || !tracks.has(track)) continue;
        const samples = all.filter(([time, value]) => time > end - this.length && isNumber(value));
        track.raw.set(end, samples);
        if (samples.length > 0) track.last.set(end, samples.at(-1)![1]);
        else track.last.delete(end);
      }
    }
  }

  /** For each cell, its series' last sample within `seconds` before its period, if there is one. */
  async readEarlier(cells: readonly Cell[], seconds: number): Promise<Map<Cell, string>> {
    const range = await this.client.halfOpenRange(seconds, this.batch.signal);
    return this.readBefore(cells, (series) => `last_over_time(${series}[${range}])`, identityOf);
  }

  /** The cells whose target gave any series of the metric in the period before, in any scope. */
  async readWatched(cells: readonly Cell[]): Promise<Set<Cell>> {
    const range = await this.client.halfOpenRange(this.length, this.batch.signal);
    const query = (series: string): string =>
      `count by (${TARGET_LABELS.join(', ')}) (count_over_time(${series}[${range}]))`;
    const found = await this.readBefore(
      cells,
      query,
      (labels) => keyBy(TARGET_LABELS, labels),
      TARGET_LABELS,
    );
    return new Set(found.keys());
  }

  /** A query's value at the begin of each cell's period, in the series that has the cell's key. */
  private async readBefore(
    cells: readonly Cell[],
    queryOf: (series: string) => string,
    keyOf: (labels: SeriesLabels) => string,
    names?: readonly string[],
  ): Promise<Map<Cell, string>> {
    const found = new Map<Cell, string>();
    if (cells.length === 0) return found;
    const begins = [...new Set(cells.map(({ period }) => period.begin))];
    const before = slices(
      { begin: Math.min(...begins) - this.length, end: Math.max(...begins) },
      this.length,
    );
    const distinct = new Map(cells.map(({ track }) => [keyOf(track.labels), track]));
    const ask = (series: string): Promise<ResultSeries[]> =>
      this.client.atEnds(queryOf(series), before, this.batch);
    const values = new Map<string, string>();
    for (const { labels, samples } of await this.narrowed(distinct.values(), ask, names)) {
      const key = keyOf(labels);
      for (const [time, value] of samples) values.set(time + key, value);
    }
    for (const cell of cells) {
      const value = values.get(cell.period.begin + keyOf(cell.track.labels));
      if (value !== undefined) found.set(cell, value);
    }
    return found;
  }

  /** Asks with selectors that match these series and few others. */
  private async narrowed(
    tracks: Iterable<Track>,
    ask: (series: string) => Promise<ResultSeries[]>,
    names?: readonly string[],
  ): Promise<ResultSeries[]> {
    const results: ResultSeries[][] = [];
    for (const chunk of chunks(tracks, SERIES_PER_QUERY)) {
      const parts = await inHalves<readonly Track[], ResultSeries[]>(chunk, halveList, (part) =>
        ask(seriesSelector(this.batch.metric, matchersFor(part, names))),
      );
      results.push(...parts);
    }
    return results.flat();
  }

  private trackOf(labels: SeriesLabels): Track | undefined {
    return this.tracks.get(identityOf(labels));
  }

  private open(labels: SeriesLabels): Track {
    const track = { labels, last: new Map(), lowest: new Map(), raw: new Map() };
    this.tracks.set(identityOf(labels), track);
    return track;
  }
}

/** Without the metric's name, which only some functions keep. */
function identityOf(labels: SeriesLabels): string {
  const names = Object.keys(labels).filter((name) => name !== '__name__');
  return JSON.stringify(names.sort().map((name) => [name, labels[name]]));
}

/** Matchers that all of these series meet: the most telling first, and as many as a query holds. */
function matchersFor(tracks: readonly Track[], names?: readonly string[]): string[] {
  const all = names ?? [...new Set(tracks.flatMap(({ labels }) => Object.keys(labels)))];
  const choices = all
    .filter((name) => name !== '__name__')
    .map((name) => ({ name, values: [...new Set(tracks.map(({ labels }) => labels[name] ?? ''))] }))
    .sort((one, other) => other.values.length - one.values.length);
  const matchers: string[] = [];
  let room = MATCHER_BUDGET;
  for (const { name, values } of choices) {
    const text = matcher(name, values);
    if (text.length > room && matchers.length > 0) continue;
    matchers.push(text);
    room -= text.length;
  }
  return matchers;
}
