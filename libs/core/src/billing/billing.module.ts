import { Module } from '@nestjs/common';
import { ChargesModule } from '../charges/charges.module';
import { CompletenessModule } from '../pipeline/completeness/completeness.module';
import { ScopesModule } from '../scopes/scopes.module';
import { Closing } from './closing/closing';
import { Assessor } from './drafts/assessor';
import { Drafter } from './drafts/drafter';
import { MonthReader } from './drafts/month-reader';
import { Reassessor } from './drafts/reassessor';
import { Accounts } from './editing/accounts';
import { PlanPreview } from './editing/plan-preview';
import { TermsEditor } from './editing/terms-editor';
import { StatementForms } from './forms/statement-forms';
import { BillingRecordsModule } from './records/records.module';
import { Statements } from './statements';
import { Expiry } from './usage/expiry';
import { PeriodLengths } from './usage/period-lengths';
import { ScopeTotals } from './usage/scope-totals';
import { UsageReader } from './usage/usage-reader';

const SERVICES = [Statements, StatementForms, Closing, TermsEditor, PlanPreview, Accounts];

@Module({
  imports: [BillingRecordsModule, ScopesModule, ChargesModule, CompletenessModule],
  providers: [
    ScopeTotals,
    PeriodLengths,
    UsageReader,
    Expiry,
    MonthReader,
    Assessor,
    Reassessor,
    Drafter,
    ...SERVICES,
  ],
  exports: SERVICES,
})
export class BillingModule {}
