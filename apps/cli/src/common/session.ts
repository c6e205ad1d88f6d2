import type { INestApplicationContext, Type } from '@nestjs/common';
import { API_SECTIONS } from '@margay/api';
import {
  chooseConfig,
  createApplication,
  createLogger,
  loadSite,
  type HostLogger,
  type Site,
  type SiteSources,
} from '@margay/core';
import { printable } from './printable';
import type { SiteOptions } from './site-command';

export interface Session {
  readonly site: Site;
  readonly logger: HostLogger;
  /** From which a worker process can load the same site. */
  readonly sources: Omit<SiteSources, 'appSections'>;
}

let hasRemarked = false;

/** The configuration that the options, the environment and the working folder choose. It says so if the last has a part. */
export function sourcesOf({ configFile = [], configDir: configDirs = [] }: SiteOptions): Session['sources'] {
  const { configFiles, remark } = chooseConfig({ configFiles: configFile, configDirs });
  if (remark && !hasRemarked) process.stderr.write(`margay: ${printable(remark)}\n`);
  hasRemarked = true;
  return { configFiles, configDirs };
}

/** Loads the configuration and logs its warnings. `quiet` leaves routine logging out, for output that people read. */
export async function openSession(
  options: SiteOptions,
  { quiet = true, ...extra }: Partial<Session['sources']> & { quiet?: boolean } = {},
): Promise<Session> {
  const { configFile: configFiles = [], configDir: configDirs = [] } = options;
  const chosen = extra.searchDefaultFiles === false ? { configFiles, configDirs } : sourcesOf(options);
  const sources = { ...chosen, ...extra };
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
