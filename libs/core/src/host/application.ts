import { Module, type DynamicModule, type INestApplicationContext, type Type } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import type { HostLogger } from '../common/logger';
import type { Site } from '../site/site';
import { HostModule, type HostOptions } from './host.module';

@Module({})
class ApplicationModule {}

export interface ApplicationOptions extends HostOptions {
  /** The modules whose services the caller will `get`. */
  readonly imports?: readonly (Type | DynamicModule)[];
}

/** The host without an HTTP server, for processors and commands. The caller closes it. */
export function createApplication(
  site: Site,
  logger: HostLogger,
  { imports = [], ...options }: ApplicationOptions = {},
): Promise<INestApplicationContext> {
  return NestFactory.createApplicationContext(
    { module: ApplicationModule, imports: [HostModule.forSite(site, logger, options), ...imports] },
    { logger: false, abortOnError: false },
  );
}
