import { Module } from '@nestjs/common';
import { DatabaseModule } from '../database/database.module';
import { EventsModule } from '../events/events.module';
import { NoticeAnnouncer } from './announcer';
import { NoticeTable } from './notice-table';
import { NoticeWriter } from './notice-writer';
import { Notices } from './notices';
import { SpanTable } from './span-table';

@Module({
  imports: [DatabaseModule, EventsModule],
  providers: [NoticeTable, SpanTable, NoticeAnnouncer, NoticeWriter, Notices],
  exports: [NoticeWriter, Notices],
})
export class NoticesModule {}
