import { Module } from '@nestjs/common';
import { DatabaseModule } from '../database/database.module';
import { RatingLogModule } from '../rating/rating-log.module';
import { ScopeHistoryModule } from '../scopes/history.module';
import { SiteModule } from '../site/site.module';
import { ChangeLog } from './change-log';
import { CopyEnd } from './copy/copy-end';
import { Exporter } from './export/exporter';
import { KeptTotals } from './kept-totals';
import { PeriodEnds } from './period-ends';
import { ProvenanceLog } from './provenance/provenance-log';
import { Provenances } from './provenance/provenances';
import { Reports } from './reports';
import { StoredCharges } from './stored-charges';
import { WriteGate } from './write-gate';

@Module({
  imports: [DatabaseModule, SiteModule, ScopeHistoryModule, RatingLogModule],
  providers: [
    KeptTotals,
    PeriodEnds,
    ProvenanceLog,
    Provenances,
    Reports,
    StoredCharges,
    WriteGate,
    ChangeLog,
    Exporter,
    CopyEnd,
  ],
  exports: [ProvenanceLog, Provenances, Reports, StoredCharges, WriteGate, ChangeLog, Exporter, CopyEnd],
})
export class ChargesModule {}
