import type { Gap, SourceChange } from '@margay/sdk';
import { hour, World } from './in-process-host';

/** A source that vouches for all but the hours in `down`, and tells what has changed. */
export class ChangingSource extends World {
  down: number[] = [];
  private readonly log: SourceChange[] = [];
  /** By `scope hour`, in the place of one `vm`. */
  private readonly values = new Map<string, Record<string, string>>();

  constructor() {
    super();
    this.usage = (scopeId, index) =>
      this.down.includes(index) ? {} : (this.values.get(`${scopeId} ${index}`) ?? { vm: '1' });
    this.collector = {
      vouch: ({ periods }) => {
        const silent = periods.filter(({ begin }) => this.down.some((index) => hour(index) === begin));
        const gaps = silent.map((window): Gap => ({
          code: 'outage',
          message: 'Down.',
          advice: 'Backfill.',
          window,
        }));
        return { witnessed: true, gaps };
      },
      changes: ({ since = '0' }) => ({
        changes: this.log.slice(Number(since)),
        bookmark: `${this.log.length}`,
      }),
    };
  }

  set(scopeId: string, index: number, values: Record<string, string>, { told = true } = {}) {
    this.values.set(`${scopeId} ${index}`, values);
    if (told)
      this.log.push({ scopeIds: [scopeId], window: { begin: hour(index) + 60, end: hour(index) + 61 } });
  }
}
