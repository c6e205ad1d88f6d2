import { Injectable } from '@nestjs/common';
import { now } from '../common/clock';
import { StateDatabase } from '../database/state-database';
import { Bookkeeper, claimsIn } from './records/books';

/** Does at a server's start what its first reader of costs or statements would wait for. */
@Injectable()
export class WarmUp {
  constructor(
    private readonly database: StateDatabase,
    private readonly bookkeeper: Bookkeeper,
  ) {}

  /** It never rejects: that reader meets the same failure, and is told. */
  async run(): Promise<void> {
    await Promise.allSettled([
      this.database.warmUp(),
      this.bookkeeper.open().then((books) => claimsIn(books, books.calendar.monthAt(now()))),
    ]);
  }
}
