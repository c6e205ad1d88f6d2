import { Module } from '@nestjs/common';
import { BatchRunner } from './batch-runner';
import { CollectStep } from './collect/collect-step';
import { Discovery } from './discovery';
import { Dispatcher } from './dispatcher';
import { Pipeline } from './pipeline';
import { Leases } from './plan/leases';
import { Planner } from './plan/planner';
import { Sizing } from './plan/sizing';
import { Setbacks } from './plan/setbacks';
import { SingleRun } from './single-run';
import { Cursors } from './write/cursors';
import { Journal } from './write/journal';
import { LateWrites } from './write/late-writes';
import { WriteStep } from './write/write-step';

const PROVIDERS = [
  ...[Discovery, Leases, Planner, Sizing, Setbacks],
  ...[CollectStep, Journal, Cursors, WriteStep, LateWrites],
  ...[Pipeline, BatchRunner, Dispatcher, SingleRun],
];

/** All that a process needs in order to rate. It builds on the global `HostModule`. */
@Module({ providers: PROVIDERS, exports: PROVIDERS })
export class PipelineModule {}
