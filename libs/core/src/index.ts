// What the apps and the tests of the whole host use, layer by layer. Plugins use the SDK instead.
export { now } from './common/clock';
export { LOGGER, createLogger, type HostLogger } from './common/logger';
export { MONTH_PATTERN, addMonths, type Month } from './common/months';
export { DAY, HOUR } from './common/periods';
export { counted } from './common/wording';

export { chooseConfig, rivalConfig } from './config/choose-config';
export { databaseTarget, stateTarget } from './config/connections/connection-url';
export { defaultText } from './config/section-reader';
export { MAIL_ADDRESS, NOTIFY_OPTIONS } from './config/notify-options';
export { HOST_SECTIONS } from './config/settings';
export type { AppSection, SiteSources } from './config/sources';

export { Counters } from './database/counters';
export { StateDatabase, asOutage } from './database/state-database';

export { bundledNames, margayPackage } from './plugins/bundled';
export { PLUGIN_NAME } from './plugins/load-plugin';
export { PluginRegistry } from './plugins/plugin-registry';
export { sectionOfPlugin } from './plugins/plugin-selection';
export { PluginsModule } from './plugins/plugins.module';
export { Revisions } from './plugins/revisions';

export { BillingFacts } from './site/billing-facts';
export { loadSite } from './site/load-site';
export { METRIC_FIELDS } from './site/metric-fields';
export { Site, selectedPlugins } from './site/site';
export { descriptorsOf, surveyPlugins } from './site/survey';

export { limitHeapGrowth } from './common/heap-growth';
export { ClusterModule } from './cluster/cluster.module';
export { guardChannels } from './cluster/guard-channels';
export { Heartbeat } from './cluster/heartbeat';
export { SharedMetrics } from './cluster/shared-metrics';
export { WORK_KINDS, WorkSignals } from './cluster/work-signals';

export { Courier } from './events/delivery/courier';
export { CHANNELS, DELIVERY_STATES, EVENT_TYPES, type ChannelName, type DeliveryState } from './events/event';
export { Events } from './events/events';
export { Outbox } from './events/outbox';
export { EventsModule } from './events/events.module';
export { eventView } from './events/views';

export { NOTICE_STATUSES, type Notice } from './notices/notice';
export { NoticeWriter } from './notices/notice-writer';
export { Notices } from './notices/notices';
export { NoticesModule } from './notices/notices.module';
export { extentText, noticeView } from './notices/views';

export { ScopeDescriptions, describedScopes, readAttributes } from './scopes/descriptions';
export { ImportGuard } from './scopes/import-guard';
export type { ScopeFilter } from './scopes/scope-table';
export { Scopes, type ScopeChanges } from './scopes/scopes';
export { PeriodHistory } from './scopes/period-history';
export { ScopesModule } from './scopes/scopes.module';
export { Tasks, type TaskRequest } from './scopes/tasks';
export { Timetable } from './scopes/timetable';
export { bareTime, scopeView, taskView } from './scopes/views';

export { CollectionModule } from './collection/collection.module';
export { CollectorRouting } from './collection/collector-routing';

export { ModuleStates, moduleView, type ModuleState } from './rating/module-states';
export { quoteFrame } from './rating/quote-frame';
export { RatingStep } from './rating/rating-step';
export { RatingChainModule } from './rating/rating.module';
export { SkipStep } from './rating/skip-step';

export { parseAggregates } from './charges/aggregates';
export { ChangeLog } from './charges/change-log';
export { ChargesModule } from './charges/charges.module';
export { CopyEnd } from './charges/copy/copy-end';
export {
  StorageCopy,
  type CopyProgress,
  type CopyRequest,
  type CopyResult,
} from './charges/copy/storage-copy';
export { EXPORT_FORMATS, Exporter, type ExportFormat } from './charges/export/exporter';
export { Push } from './charges/push';
export { Reports, type Summary, type SummaryRequest } from './charges/reports';
export { OPERATOR, parseFilters, readsEverything, windowOf, type Selection } from './charges/selection';
export { WriteGate } from './charges/write-gate';

export { Audit, type AuditEvent, type AuditRequest, type AuditResult } from './pipeline/audit/audit';
export { AuditModule } from './pipeline/audit/audit.module';
export { auditView } from './pipeline/audit/views';
export { BatchRunner } from './pipeline/batch-runner';
export { Completeness, PENDING_KINDS } from './pipeline/completeness/completeness';
export { CompletenessModule } from './pipeline/completeness/completeness.module';
export { PushStep } from './pipeline/write/push-step';
export { PushModule } from './pipeline/write/push.module';
export { completenessView, incompleteness } from './pipeline/completeness/views';
export { Discovery } from './pipeline/discovery';
export { Dispatcher } from './pipeline/dispatcher';
export { Reviewer } from './pipeline/doubts/reviewer';
export { Stakes, type Stake } from './pipeline/losses/stakes';
export { StakesModule } from './pipeline/losses/stakes.module';
export { PipelineModule } from './pipeline/pipeline.module';
export { enabledKinds, type PlanOptions } from './pipeline/plan/planner';
export { DIFFERENCE_KINDS } from './pipeline/recollection/differences';
export { Looker } from './pipeline/recollection/looker';
export { SingleRun, type RunOptions, type RunResult } from './pipeline/single-run';

export { explanationDocument, planDocument, simulationDocument, unpricedDocument } from './pricing/documents';
export { Explainer, MAX_EXPLAINED_POINTS, type Explanation } from './pricing/explainer';
export { PricingModule } from './pricing/pricing.module';
export { RateCards, type CardPlan } from './pricing/rate-cards';
export {
  Simulator,
  type Simulation,
  type SimulationEvent,
  type SimulationRequest,
} from './pricing/simulator';
export { UnpricedUsage, type UnpricedRow } from './pricing/unpriced-usage';

export { BudgetWatch } from './billing/alerts/budget-watch';
export { LINE_KINDS } from './billing/arithmetic/line';
export { BillingModule } from './billing/billing.module';
export { Budgets } from './billing/budgets/budgets';
export { BUDGET_STATES, budgetView, burnDownView } from './billing/budgets/views';
export { Closing } from './billing/closing/closing';
export { Costs } from './billing/costs/costs';
export { costsCsv } from './billing/costs/csv';
export { Units } from './billing/costs/units';
export { currencyOf } from './billing/drafts/account-terms';
export { Accounts } from './billing/editing/accounts';
export { PlanPreview } from './billing/editing/plan-preview';
export { TermsEditor, type TermsPlan } from './billing/editing/terms-editor';
export { amountText } from './billing/forms/layout';
export { STATEMENT_EXPORT_FORMATS, StatementForms } from './billing/forms/statement-forms';
export { Bookkeeper } from './billing/records/books';
export { OBSTACLE_CODES, type Statement } from './billing/records/statement';
export { Statements } from './billing/statements';
export { ACCOUNT_FIELDS, CREDIT_FIELDS } from './billing/terms/account';
export { month as monthField } from './billing/terms/fields';
export { PLAN_FIELDS } from './billing/terms/plan';
export {
  closeView,
  progressOf,
  revisionView,
  statementFileName,
  statementSummary,
  totalsOf,
} from './billing/views';
export { WarmUp } from './billing/warm-up';

export { ApiTokens, type ApiToken, type TokenGrant } from './tokens/api-tokens';
export { TokensModule } from './tokens/tokens.module';

export { Health, type HealthDuties, type HealthReply } from './monitoring/health';
export { MonitoringModule } from './monitoring/monitoring.module';
export { SiteMetrics } from './monitoring/site-metrics';

export { Doctor } from './doctor/doctor';
export { DoctorModule } from './doctor/doctor.module';
export type { Check } from './doctor/report';

export { ImportModule } from './import/import.module';
export { Importer, type ImportOptions } from './import/importer';

export { createApplication } from './host/application';
export { CORE_SCHEMA } from './host/core-schema';
export { DeliveryModule } from './host/delivery.module';
export { HostModule } from './host/host.module';
export { openTestDatabase } from './host/test-database';
export { upgradeAhead } from './host/upgrade-ahead';
