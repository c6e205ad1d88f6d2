import { Module } from '@nestjs/common';
import { DatabaseModule } from '../database/database.module';
import { SiteModule } from '../site/site.module';
import { ChangeLog } from './change-log';
import { CopyEnd } from './copy/copy-end';
import { Exporter } from './export/exporter';
import { KeptTotals } from './kept-totals';
import { Reports } from './reports';
import { StoredCharges } from './stored-charges';
import { WriteGate } from './write-gate';

@Module({
  imports: [DatabaseModule, SiteModule],
  providers: [KeptTotals, Reports, StoredCharges, WriteGate, ChangeLog, Exporter, CopyEnd],
  exports: [Reports, StoredCharges, WriteGate, ChangeLog, Exporter, CopyEnd],
})
export class ChargesModule {}
