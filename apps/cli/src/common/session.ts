import type { INestApplicationContext, Type } from '@nestjs/common';
import { API_SECTIONS } from '@margay/api';
import {
  createApplication,
  createLogger,
  loadSite,
  type HostLogger,
  type Site,
  type SiteSources,
} from '@margay/core';
import type { SiteOptions } from './site-command';

export interface Session {
  readonly site: Site;
  readonly logger: HostLogger;
  /** From which a worker process can load the same site. */
  readonly sources: Omit<SiteSources, 'appSections'>;
}

/** Loads the configuration and logs its warnings. `quiet` leaves routine logging out, for output that people read. */
export async function openSession(
  { configFile = [], configDir = [] }: SiteOptions,
  { quiet = true, ...extra }: Partial<Session['sources']> & { quiet?: boolean } = {},
): Promise<Session> {
  const sources = { configFiles: configFile, configDirs: configDir, ...extra };
  const site = await loadSite({ ...sources, appSections: API_SECTIONS });
  const logger = createLogger(site.settings.DEFAULT, { quiet });
  for (const warning of site.warnings) logger.warn({}, warning);
  return { site, logger, sources };
}

/** Starts the host with one feature's module, runs `work`, which takes its services with `host.get(...)`, and closes it. */
export async function withHost<T>(
  options: SiteOptions,
  feature: Type,
  work: (host: INestApplicationContext, session: Session) => Promise<T>,
): Promise<T> {
  const session = await openSession(options);
  const host = await createApplication(session.site, session.logger, { imports: [feature] });
  try {
    return await work(host, session);
  } finally {
    await host.close();
  }
}
