import type { AddressInfo } from 'node:net';
import { WarmUp, type HostLogger, type Site } from '@margay/core';
import { ConfigurationError, messageOf } from '@margay/sdk';
import { NestFactory } from '@nestjs/core';
import type { NestFastifyApplication } from '@nestjs/platform-fastify';
import { ApiModule } from './api.module';
import { Router } from './http/router';
import { createServer } from './http/server';
import { Authorizer } from './policy/authorizer';
import { declaredRules } from './policy/declared-rules';
import { ApiSettings } from './settings';

export interface RunningApi {
  /** Where it can be reached from this machine, without trailing slash. */
  readonly url: string;
  /** Lets the requests under way finish, for a few seconds at most, and releases everything. */
  close(): Promise<void>;
}

const DRAIN_MS = 5000;

export async function startApi(
  site: Site,
  logger: HostLogger,
  { withProcessor = false } = {},
): Promise<RunningApi> {
  const settings = new ApiSettings(site);
  const authorizer = new Authorizer(declaredRules(site), settings, logger);
  const adapter = createServer(settings, logger);
  const app = await NestFactory.create<NestFastifyApplication>(
    ApiModule.forSite(site, logger, settings, authorizer, withProcessor),
    adapter,
    { bodyParser: false, logger: false, abortOnError: false },
  );
  const { server } = adapter.getInstance();
  const close = async () => {
    const deadline = setTimeout(() => server.closeAllConnections(), DRAIN_MS);
    const sweep = setInterval(() => server.closeIdleConnections(), 50);
    await app.close().finally(() => [deadline, sweep].forEach(clearTimeout));
  };
  try {
    await app.useGlobalFilters(app.get(Router)).init();
    await app.get(WarmUp).run();
    await listen(app, settings, logger);
  } catch (error) {
    await close();
    throw error;
  }
  return { url: urlOf(server.address() as AddressInfo), close };
}

async function listen(app: NestFastifyApplication, settings: ApiSettings, logger: HostLogger): Promise<void> {
  const { listenHost, api, strategy } = settings;
  await app.listen(api.port, listenHost).catch((cause) => {
    const message = `cannot listen on ${listenHost}, port ${api.port}: ${messageOf(cause)}`;
    throw new ConfigurationError(`${message}. Change [api] host_ip or port, or give --port.`, { cause });
  });
  if (strategy === 'noauth' && !settings.listensOnLoopback) {
    logger.warn({}, `auth_strategy is noauth: whoever can reach ${listenHost} is an administrator`);
  }
}

function urlOf({ address, family, port }: AddressInfo): string {
  if (family === 'IPv6') return `http://[${address === '::' ? '::1' : address}]:${port}`;
  return `http://${address === '0.0.0.0' ? '127.0.0.1' : address}:${port}`;
}
