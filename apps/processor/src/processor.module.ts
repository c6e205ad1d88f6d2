import { Module, type DynamicModule } from '@nestjs/common';
import { ScheduleModule } from '@nestjs/schedule';
import { ClusterModule, DeliveryModule, MonitoringModule, PipelineModule, ScopesModule } from '@margay/core';
import { DiscoveryLoop } from './discovery-loop';
import { LookLoop } from './look-loop';
import { NotifyLoop } from './notify-loop';
import { ProbeServer } from './probe-server';
import { ProcessingLoop, RANK } from './processing-loop';
import { WorkConsumer } from './work-consumer';

/** A processor that runs for good. */
@Module({
  imports: [
    ScheduleModule.forRoot(),
    ClusterModule,
    ScopesModule,
    PipelineModule,
    MonitoringModule,
    DeliveryModule,
  ],
  providers: [ProcessingLoop, DiscoveryLoop, LookLoop, NotifyLoop, WorkConsumer, ProbeServer],
})
export class ProcessorModule {
  static ofRank(rank: number): DynamicModule {
    return { module: ProcessorModule, providers: [{ provide: RANK, useValue: rank }] };
  }
}
