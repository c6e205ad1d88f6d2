import type { Prices } from './operator';
import { runScript, type Row, type ScopeKey, type ScriptName, type Source } from './world';

interface Span {
  begin: number;
  end: number;
}

interface Frame extends Span {
  scope: string;
  collected: Row[];
  pushedAtZero: Row[];
  /** The lines of the bill for those two, and for the points that were pushed with a price. */
  rated: string[];
  given: string[];
}

interface Scope {
  cursor: number;
  paused: boolean;
  periods: (Span & { key: ScopeKey })[];
}

/** What the bill should be, from the plainest reading of the manual. It refuses nothing. */
export class Model {
  period = 1;
  key: ScopeKey = 'project_id';
  keySince = 0;
  script?: ScriptName;
  readonly scopes = new Map<string, Scope>();
  private frames: Frame[] = [];
  private cards: { from: number; prices: Prices }[] = [];

  constructor(private readonly source: Source) {}

  bill(): string[] {
    return this.frames.flatMap(({ rated, given }) => [...rated, ...given]).sort();
  }

  /** Whether the current key has billed any collected usage. */
  get keyWasUsed(): boolean {
    return this.frames.some(({ begin, collected }) => begin >= this.keySince && collected.length > 0);
  }

  /** The resources whose rated periods do not follow one another from the first hour on, with no gap and no overlap. */
  notBilledOnce(): string[] {
    return this.source.resources.flatMap((resource) => {
      const periods = [...this.scopes]
        .flatMap(([id, { periods }]) => periods.filter(({ key }) => resource[key] === id))
        .sort((a, b) => a.begin - b.begin);
      return periods.every(({ begin }, index) => begin === (periods[index - 1]?.end ?? 0))
        ? []
        : [resource.id];
    });
  }

  rate(until: number): void {
    for (const id of this.source.scopes(this.key))
      if (!this.scopes.has(id)) this.scopes.set(id, { cursor: this.keySince, paused: false, periods: [] });
    for (const [id, scope] of this.scopes) {
      while (!scope.paused && scope.cursor + this.period <= until) {
        const span = { begin: scope.cursor, end: (scope.cursor += this.period) };
        scope.periods.push({ ...span, key: this.key });
        const frame = this.frameAt(id, span);
        frame.collected = this.source.rows(this.key, id, span.begin, span.end);
        this.price(frame);
      }
    }
  }

  changeKey(key: ScopeKey): void {
    this.key = key;
    this.keySince = Math.max(...[...this.scopes.values()].map(({ cursor }) => cursor));
  }

  setPrices(prices: Prices, from: number, reprocess: boolean): void {
    this.cards = [...this.cards.filter((card) => card.from < from), { from, prices }];
    for (const [id, { paused, cursor }] of reprocess ? this.scopes : [])
      if (!paused) this.rerate(id, this.beginFrom(id, from), cursor);
  }

  push(scope: string, row: Row, price: number, span: Span): void {
    const frame = this.frameAt(scope, span);
    if (price === 0) frame.pushedAtZero.push(row);
    frame[price === 0 ? 'rated' : 'given'].push(lineOf(span, row, price));
  }

  reset(id: string, hour: number): void {
    const scope = this.scopes.get(id);
    if (scope.paused) return;
    scope.cursor = this.beginFrom(id, hour);
    scope.periods = scope.periods.filter(({ begin }) => begin < hour);
    this.frames = this.frames.filter((frame) => frame.scope !== id || frame.begin < hour);
  }

  rerate(id: string, begin: number, end: number): void {
    for (const frame of this.frames)
      if (frame.scope === id && frame.begin >= begin && frame.begin < end) this.price(frame);
  }

  /** Stops at the first period that would lose a type of usage, or all that it holds. */
  recollect(id: string, first: number, last: number, { acceptEmpty = false, keepPushed = false }): void {
    for (const span of this.scopes.get(id).periods.filter(({ begin }) => begin >= first && begin <= last)) {
      const stored = this.frames.filter(({ scope, begin }) => scope === id && begin === span.begin);
      const fresh = this.source.rows(this.key, id, span.begin, span.end);
      const loses = ({ collected, pushedAtZero, given }: Frame) =>
        collected.some((row) => !fresh.some(({ type }) => type === row.type)) ||
        (fresh.length === 0 && !keepPushed && pushedAtZero.length + given.length > 0);
      if (!acceptEmpty && stored.some(loses)) return;
      if (!keepPushed) this.frames = this.frames.filter((frame) => !stored.includes(frame));
      this.frameAt(id, span).collected = fresh;
      this.rerate(id, span.begin, span.begin + 1);
    }
  }

  private beginFrom(id: string, hour: number): number {
    const { periods, cursor } = this.scopes.get(id);
    return periods.find(({ begin }) => begin >= hour)?.begin ?? cursor;
  }

  private frameAt(scope: string, { begin, end }: Span): Frame {
    const known = this.frames.find(
      (frame) => frame.scope === scope && frame.begin === begin && frame.end === end,
    );
    return (
      known ??
      this.frames[
        this.frames.push({ scope, begin, end, collected: [], pushedAtZero: [], rated: [], given: [] }) - 1
      ]
    );
  }

  private price(frame: Frame): void {
    const { prices = {} } = this.cards.findLast(({ from }) => from <= frame.begin) ?? {};
    frame.rated = runScript(this.script, [...frame.collected, ...frame.pushedAtZero]).map((row) =>
      lineOf(frame, row, row.qty * (prices[row.type] ?? 0)),
    );
  }
}

function lineOf({ begin, end }: Span, { type, id, qty }: Row, price: number): string {
  return `${begin}-${end} ${type} ${id} ${qty} ${price}`;
}
