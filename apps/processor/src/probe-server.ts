import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import { Inject, Injectable, type OnModuleDestroy, type OnModuleInit } from '@nestjs/common';
import { Health, Site, SiteMetrics, type HealthDuties, type HealthReply } from '@margay/core';
import { ConfigurationError, messageOf } from '@margay/sdk';
import { ProcessingLoop, RANK } from './processing-loop';

type Answer = [status: number, contentType: string, body: string];

/** Serves the probes and metrics of a processor that has no API beside it, if `probe_port` is set. */
@Injectable()
export class ProbeServer implements OnModuleInit, OnModuleDestroy {
  private server?: Server;
  private readonly duties: HealthDuties;

  constructor(
    private readonly site: Site,
    private readonly health: Health,
    private readonly metrics: SiteMetrics,
    loop: ProcessingLoop,
    @Inject(RANK) private readonly rank: number,
  ) {
    this.duties = { needs: ['database', 'storage', 'collector', 'rating'], stalled: () => loop.stalled };
  }

  async onModuleInit(): Promise<void> {
    const { probe_host, probe_port } = this.site.settings.orchestrator;
    if (this.rank > 0 || probe_port === undefined) return;
    this.server = createServer((request, response) => {
      void this.answer(request.url?.split('?')[0])
        .catch((): Answer => [503, 'text/plain', 'unavailable\n'])
        .then(([status, type, body]) => response.writeHead(status, { 'content-type': type }).end(body));
    });
    await once(this.server.listen(probe_port, probe_host), 'listening').catch((cause) => {
      throw new ConfigurationError(`[orchestrator] probe_port cannot be used: ${messageOf(cause)}`, {
        cause,
      });
    });
  }

  onModuleDestroy(): void {
    this.server?.close().closeAllConnections();
  }

  private async answer(path: string | undefined): Promise<Answer> {
    const json = ({ status, body }: HealthReply): Answer => [
      status,
      'application/json',
      JSON.stringify(body),
    ];
    if (path === '/health/live') return json(await this.health.live(this.duties));
    if (path === '/health/ready') return json(await this.health.ready(this.duties));
    if (path !== '/metrics') return [404, 'text/plain', 'try /health/live, /health/ready or /metrics\n'];
    const registry = await this.metrics.collect({ budgets: true });
    return [200, registry.contentType, await registry.metrics()];
  }
}
