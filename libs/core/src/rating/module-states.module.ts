import { Module } from '@nestjs/common';
import { DatabaseModule } from '../database/database.module';
import { PluginsModule } from '../plugins/plugins.module';
import { ModuleStates } from './module-states';

@Module({ imports: [DatabaseModule, PluginsModule], providers: [ModuleStates], exports: [ModuleStates] })
export class ModuleStatesModule {}
