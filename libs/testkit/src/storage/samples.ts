import {
  calendarLabels,
  DataFrame,
  DataPoint,
  parseTime,
  type DecimalInput,
  type Instant,
  type LabelsInput,
  type Provenance,
  type ScopedFrame,
} from '@margay/sdk';

const SCOPE_KEY = 'project_id';
export const HOUR = 3600;
export const DAY = 24 * HOUR;
/** Two days before a new week-numbering, month and year. */
export const START = parseTime('2025-12-30T00:00:00Z');

export interface Sample {
  readonly type?: string;
  readonly qty?: DecimalInput;
  readonly price?: DecimalInput;
  readonly unit?: string;
  readonly description?: string;
  readonly groupby?: LabelsInput;
  readonly metadata?: LabelsInput;
  readonly provenance?: Provenance;
  /** Leave out the calendar labels, as a pushed point would. */
  readonly pushed?: boolean;
}

export function sampleFrame(
  scopeId: string | null,
  begin: Instant,
  samples: readonly Sample[],
  length = HOUR,
): ScopedFrame {
  const scope = scopeId === null ? {} : { [SCOPE_KEY]: scopeId };
  const calendar = calendarLabels(begin);
  const usage = samples.map(
    ({ type = 'instance', qty = 1, price = '0.1', unit = 'unit', pushed, ...rest }) => {
      const groupby = { ...(!pushed && calendar), ...scope, ...rest.groupby };
      return [type, [new DataPoint({ ...rest, unit, qty, price, groupby })]] as const;
    },
  );
  return { scopeId, frame: new DataFrame({ begin, end: begin + length }, usage) };
}

/** Texts that some query language, protocol or collation treats specially, or takes for one another. */
export const HOSTILE_TEXTS: readonly string[] = [
  ...['a', 'A', 'a ', ' a', 'á', 'a.c', 'abc', 'a*', 'a%', 'a_c', 'a|c', '', ' ', 'null', 'None', '0', '00'],
  ...[
    "it's",
    '"quoted"',
    "' OR '1'='1",
    'a,b=c d',
    'end\\',
    'end\\\\',
    '\\n',
    'a\\,b',
    'a\\"b',
    '/a/',
    '?',
    '$1',
    '%5C',
    '~005c',
  ],
  ...[
    'two\nlines',
    'return\r',
    'tab\t',
    'nul\0',
    '#hash',
    '{"a":1}',
    '日本語',
    '😀',
    '😁',
    '\ud83d',
    '\ufffd',
  ],
];

/** Label names that a store, its query language or JavaScript has a use for. */
export const HOSTILE_NAMES: readonly string[] = [
  ...[
    'type',
    'unit',
    'time',
    'price',
    'qty',
    'description',
    'groupby',
    'metadata',
    'begin',
    'start',
    'end',
    'rank',
  ],
  ...[
    '_id',
    '_field',
    '_measurement',
    '_value',
    '_time',
    '_name',
    '__ck_collect_period',
    '__proto__',
    'constructor',
  ],
  ...['a', 'A', 'a.b', 'a b', 'a,b=c', 'a|b', 'a"b', "a'b", 'a\\', 'a\nb', '$.a', '*', '', '名前'],
];

/** A small generator of repeatable choices. */
export class SeededRandom {
  constructor(private state: number) {}

  below(bound: number): number {
    this.state = (Math.imul(this.state, 1664525) + 1013904223) >>> 0;
    return Math.floor((this.state / 2 ** 32) * bound);
  }

  pick<T>(items: readonly T[]): T {
    return items[this.below(items.length)] as T;
  }

  /** Each item with a chance of one in `odds`. */
  some<T>(items: readonly T[], odds = 2): T[] {
    return items.filter(() => this.below(odds) === 0);
  }

  amount(): string {
    const digits = () => Array.from({ length: 1 + this.below(18) }, () => this.below(10)).join('');
    return `${this.pick(['', '', '', '-'])}${digits()}.${digits()}`;
  }
}
