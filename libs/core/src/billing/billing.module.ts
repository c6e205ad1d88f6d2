import { Module } from '@nestjs/common';
import { ChargesModule } from '../charges/charges.module';
import { DatabaseModule } from '../database/database.module';
import { EventsModule } from '../events/events.module';
import { NoticesModule } from '../notices/notices.module';
import { CompletenessModule } from '../pipeline/completeness/completeness.module';
import { PluginsModule } from '../plugins/plugins.module';
import { RatingChainModule } from '../rating/rating.module';
import { ScopesModule } from '../scopes/scopes.module';
import { SiteModule } from '../site/site.module';
import { BudgetWatch } from './alerts/budget-watch';
import { BudgetReader } from './budgets/budget-reader';
import { Budgets } from './budgets/budgets';
import { BurnDown } from './budgets/burn-down';
import { CoverageReader } from './budgets/coverage';
import { Closing } from './closing/closing';
import { Costs } from './costs/costs';
import { Units } from './costs/units';
import { Assessor } from './drafts/assessor';
import { Drafter } from './drafts/drafter';
import { MonthReader } from './drafts/month-reader';
import { Readiness } from './drafts/readiness';
import { Reassessor } from './drafts/reassessor';
import { Accounts } from './editing/accounts';
import { PlanPreview } from './editing/plan-preview';
import { TermsEditor } from './editing/terms-editor';
import { StatementAttachments } from './forms/statement-attachments';
import { StatementForms } from './forms/statement-forms';
import { BillingRecordsModule } from './records/records.module';
import { Statements } from './statements';
import { Expiry } from './usage/expiry';
import { PeriodLengths } from './usage/period-lengths';
import { ScopeTotals } from './usage/scope-totals';
import { UnpricedReview } from './usage/unpriced-review';
import { UsageReader } from './usage/usage-reader';
import { WarmUp } from './warm-up';

const SERVICES = [
  Statements,
  StatementForms,
  Closing,
  TermsEditor,
  PlanPreview,
  Accounts,
  Costs,
  Budgets,
  BudgetWatch,
  StatementAttachments,
  WarmUp,
];

@Module({
  imports: [
    BillingRecordsModule,
    ScopesModule,
    ChargesModule,
    DatabaseModule,
    CompletenessModule,
    EventsModule,
    NoticesModule,
    PluginsModule,
    RatingChainModule,
    SiteModule,
  ],
  providers: [
    ScopeTotals,
    PeriodLengths,
    Units,
    UsageReader,
    Expiry,
    UnpricedReview,
    MonthReader,
    Assessor,
    Reassessor,
    Drafter,
    Readiness,
    CoverageReader,
    BudgetReader,
    BurnDown,
    ...SERVICES,
  ],
  exports: SERVICES,
})
export class BillingModule {}
