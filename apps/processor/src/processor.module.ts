import { Module, type DynamicModule } from '@nestjs/common';
import { ScheduleModule } from '@nestjs/schedule';
import { PipelineModule } from '@margay/core';
import { ProcessingLoop, RANK } from './processing-loop';

/** A processor that runs for good. */
@Module({ imports: [ScheduleModule.forRoot(), PipelineModule], providers: [ProcessingLoop] })
export class ProcessorModule {
  static ofRank(rank: number): DynamicModule {
    return { module: ProcessorModule, providers: [{ provide: RANK, useValue: rank }] };
  }
}
