import { Module } from '@nestjs/common';
import { DatabaseModule } from '../database/database.module';
import { PluginRegistry } from './plugin-registry';
import { Revisions } from './revisions';

@Module({
  imports: [DatabaseModule],
  providers: [Revisions, PluginRegistry],
  exports: [Revisions, PluginRegistry],
})
export class PluginsModule {}
