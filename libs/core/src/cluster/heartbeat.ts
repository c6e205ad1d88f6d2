import { Injectable } from '@nestjs/common';
import { Counters, type Counter } from '../database/counters';
import { StateDatabase } from '../database/state-database';

/** When any processor of the site last ended a batch, or found nothing to do. */
@Injectable()
export class Heartbeat {
  private readonly last: Counter;

  constructor(
    private readonly database: StateDatabase,
    counters: Counters,
  ) {
    this.last = counters.named('progress_at');
  }

  async beat(): Promise<void> {
    await this.last.set(await this.database.clock());
  }

  /** Undefined if no processor has ever run. */
  async silenceSeconds(): Promise<number | undefined> {
    const at = await this.last.get();
    return at === undefined ? undefined : ((await this.database.clock()) - at) / 1000;
  }
}
