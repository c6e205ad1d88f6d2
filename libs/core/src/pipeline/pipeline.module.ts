import { Module } from '@nestjs/common';
import { ChargesModule } from '../charges/charges.module';
import { ClusterModule } from '../cluster/cluster.module';
import { CollectionModule } from '../collection/collection.module';
import { DatabaseModule } from '../database/database.module';
import { NoticesModule } from '../notices/notices.module';
import { PluginsModule } from '../plugins/plugins.module';
import { RatingChainModule } from '../rating/rating.module';
import { ScopesModule } from '../scopes/scopes.module';
import { SiteModule } from '../site/site.module';
import { BatchRunner } from './batch-runner';
import { CompletenessModule } from './completeness/completeness.module';
import { Discovery } from './discovery';
import { Dispatcher } from './dispatcher';
import { BatchNotices } from './doubts/batch-notices';
import { Newcomers } from './doubts/newcomers';
import { Reviewer } from './doubts/reviewer';
import { KeyChange } from './key-change';
import { LateStarts } from './late-starts';
import { Bookmarks } from './looks/bookmarks';
import { LossTable } from './losses/loss-table';
import { Losses } from './losses/losses';
import { ResetStep } from './losses/reset-step';
import { Pipeline } from './pipeline';
import { FailurePolicy } from './plan/failure-policy';
import { Planner } from './plan/planner';
import { Sizing } from './plan/sizing';
import { LookStep } from './recollection/look-step';
import { Looker } from './recollection/looker';
import { RecollectionModule } from './recollection/recollection.module';
import { ReprocessStep } from './reprocess-step';
import { SingleRun } from './single-run';
import { Cursors } from './write/cursors';
import { MetricHistory } from './write/metric-history';
import { LateWrites } from './write/late-writes';
import { PushModule } from './write/push.module';
import { WriteStep } from './write/write-step';

/** All that a process needs in order to rate. */
@Module({
  imports: [
    DatabaseModule,
    PluginsModule,
    SiteModule,
    ClusterModule,
    ScopesModule,
    CollectionModule,
    RatingChainModule,
    ChargesModule,
    NoticesModule,
    CompletenessModule,
    RecollectionModule,
    PushModule,
  ],
  providers: [
    KeyChange,
    LateStarts,
    Discovery,
    Planner,
    Sizing,
    FailurePolicy,
    MetricHistory,
    Cursors,
    WriteStep,
    LateWrites,
    Newcomers,
    BatchNotices,
    Bookmarks,
    Reviewer,
    LossTable,
    Losses,
    ResetStep,
    ReprocessStep,
    Pipeline,
    BatchRunner,
    Dispatcher,
    LookStep,
    Looker,
    SingleRun,
  ],
  exports: [Discovery, Reviewer, Looker, BatchRunner, Dispatcher, SingleRun],
})
export class PipelineModule {}
