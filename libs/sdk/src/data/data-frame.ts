import { InvalidInputError } from '../errors';
import { DataPoint, type DataPointDict, type DictOptions } from './data-point';
import { checkList, checkRecord, checkTime, invalid } from './dict-checks';
import { stringifyJson } from './json';
import { formatTime, type Period } from './time';

export interface DataFrameDict {
  period: { begin: string; end: string };
  usage: Record<string, DataPointDict[]>;
}

const NO_POINTS: readonly DataPoint[] = Object.freeze([]);

/** The points of one period, by metric type. Immutable: every change gives a new frame. */
export class DataFrame {
  readonly period: Period;
  /** How many points there are, of all types. */
  readonly size: number = 0;
  private readonly usage = new Map<string, DataPoint[]>();

  /** `usage` pairs types with their points. A type may occur several times. */
  constructor(period: Period, usage: Iterable<readonly [type: string, points: readonly DataPoint[]]> = []) {
    const { begin, end } = period;
    if (!Number.isSafeInteger(begin) || !Number.isSafeInteger(end) || end <= begin) {
      throw new InvalidInputError(`a period runs from a whole second to a later one, not ${begin} to ${end}`);
    }
    this.period = Object.freeze({ begin, end });
    for (const [type, points] of usage) {
      const known = this.usage.get(type);
      if (known) for (const point of points) known.push(point);
      else if (points.length > 0) this.usage.set(type, [...points]);
      this.size += points.length;
    }
    for (const points of this.usage.values()) Object.freeze(points);
    Object.freeze(this);
  }

  /** Checks and reads the form that {@link asDict} gives. */
  static fromDict(dict: unknown, path = 'frame'): DataFrame {
    const { period, usage } = checkRecord(dict, path, ['period', 'usage']);
    const bounds = checkRecord(period, `${path}.period`, ['begin', 'end']);
    const begin = checkTime(bounds.begin, `${path}.period.begin`);
    const end = checkTime(bounds.end, `${path}.period.end`);
    if (end <= begin) throw invalid(`${path}.period`, 'the end must come after the begin');
    const types = Object.entries(checkRecord(usage, `${path}.usage`)).map(([type, points]) => {
      const where = `${path}.usage.${type}`;
      return [
        type,
        checkList(points, where).map((point, i) => DataPoint.fromDict(point, `${where}[${i}]`)),
      ] as const;
    });
    return new DataFrame({ begin, end }, types);
  }

  get start(): Date {
    return new Date(this.period.begin * 1000);
  }

  get end(): Date {
    return new Date(this.period.end * 1000);
  }

  /** Each type that has points, with its points. */
  entries(): IterableIterator<[type: string, points: readonly DataPoint[]]> {
    return this.usage.entries();
  }

  points(type: string): readonly DataPoint[] {
    return this.usage.get(type) ?? NO_POINTS;
  }

  *iterPoints(): IterableIterator<[type: string, point: DataPoint]> {
    for (const [type, points] of this.usage) for (const point of points) yield [type, point];
  }

  /** A new frame that also holds `points` under `type`. */
  addPoints(type: string, points: readonly DataPoint[]): DataFrame {
    return new DataFrame(this.period, [...this.usage, [type, points]]);
  }

  /** A frame in which each point is what `change` made of it: this one, if it changed none. */
  mapPoints(change: (point: DataPoint, type: string) => DataPoint): DataFrame {
    const usage: [string, DataPoint[]][] = [];
    let same = true;
    for (const [type, points] of this.usage) {
      const changed: DataPoint[] = [];
      for (const point of points) {
        changed.push(change(point, type));
        same &&= changed.at(-1) === point;
      }
      usage.push([type, changed]);
    }
    return same ? this : new DataFrame(this.period, usage);
  }

  asDict(options: DictOptions = {}): DataFrameDict {
    const seal = <T>(part: T): T => (options.mutable ? part : Object.freeze(part));
    const usage = [...this.usage].map(
      ([type, points]) => [type, seal(points.map((p) => p.asDict(options)))] as const,
    );
    return seal({
      period: seal({ begin: formatTime(this.period.begin), end: formatTime(this.period.end) }),
      usage: seal(Object.fromEntries(usage)),
    });
  }

  /** {@link asDict} as JSON, with the amounts as exact numbers. */
  json(options: Pick<DictOptions, 'legacy'> = {}): string {
    return stringifyJson(this.asDict(options));
  }
}
