import { Module } from '@nestjs/common';
import { DatabaseModule } from '../database/database.module';
import { NoticeTable } from './notice-table';
import { NoticeWriter } from './notice-writer';
import { Notices } from './notices';
import { SpanTable } from './span-table';

@Module({
  imports: [DatabaseModule],
  providers: [NoticeTable, SpanTable, NoticeWriter, Notices],
  exports: [NoticeWriter, Notices],
})
export class NoticesModule {}
