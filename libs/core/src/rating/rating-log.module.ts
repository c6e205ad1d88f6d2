import { Module } from '@nestjs/common';
import { DatabaseModule } from '../database/database.module';
import { ScopeHistoryModule } from '../scopes/history.module';
import { RatingLog } from './rating-log';

/** For those that ask how periods were rated, and rate nothing. */
@Module({ imports: [DatabaseModule, ScopeHistoryModule], providers: [RatingLog], exports: [RatingLog] })
export class RatingLogModule {}
