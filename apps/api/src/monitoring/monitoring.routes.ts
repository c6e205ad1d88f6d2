import { Readable } from 'node:stream';
import { Health, Heartbeat, Site, SiteMetrics, type HealthDuties } from '@margay/core';
import { reply, schema } from '@margay/sdk';
import { Inject, Injectable } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { FastifyAdapter } from '@nestjs/platform-fastify';
import { Histogram, Registry } from 'prom-client';
import { definePublicRoute, type PublicRoute } from '../http/endpoint';
import { ApiSettings } from '../settings';

const HEALTH = {
  status: schema.choice(['ok', 'degraded', 'failing']),
  checks: schema.dictionary(schema.text),
};
const PROBE_RESPONSES = [200, 503].map((status) => ({ status, body: HEALTH }));

/** The injection token of whether this process also runs a processor, whose stall a restart may mend. */
export const WITH_PROCESSOR = Symbol('with processor');

/** `/metrics` and the probes. They need no token, so they show the budgets only if that is allowed. */
@Injectable()
export class MonitoringRoutes {
  private readonly registry = new Registry();
  private readonly duties: HealthDuties;

  constructor(
    private readonly site: Site,
    private readonly settings: ApiSettings,
    private readonly health: Health,
    private readonly metrics: SiteMetrics,
    private readonly heartbeat: Heartbeat,
    private readonly host: HttpAdapterHost<FastifyAdapter>,
    @Inject(WITH_PROCESSOR) withProcessor: boolean,
  ) {
    this.duties = {
      needs: ['database', 'storage'],
      stalled: withProcessor ? () => this.stalled() : undefined,
    };
  }

  /** Call it before any route is mounted. */
  timeRequests(): void {
    const durations = new Histogram({
      name: 'margay_http_request_duration_seconds',
      help: 'How long this process took to answer.',
      labelNames: ['method', 'route', 'status'],
      registers: [this.registry],
    });
    this.host.httpAdapter.getInstance().addHook('onResponse', ({ method, routeOptions }, response, done) => {
      const labels = { method, route: routeOptions.url ?? 'none', status: response.statusCode };
      durations.observe(labels, response.elapsedTime / 1000);
      done();
    });
  }

  publicRoutes(): PublicRoute[] {
    return [
      definePublicRoute({
        method: 'GET',
        path: '/health/live',
        summary: 'Tell whether this process should be restarted',
        responses: PROBE_RESPONSES,
        handle: async () => reply(await this.health.live(this.duties)),
      }),
      definePublicRoute({
        method: 'GET',
        path: '/health/ready',
        summary: 'Tell whether this process can use the services that it needs',
        responses: PROBE_RESPONSES,
        handle: async () => reply(await this.health.ready(this.duties)),
      }),
      definePublicRoute({
        method: 'GET',
        path: '/metrics',
        summary: 'Give the metrics of the site, for Prometheus',
        responses: [{ mediaType: 'text/plain' }],
        handle: async () => {
          const budgets =
            this.settings.strategy === 'noauth' || this.site.settings.notify.public_budget_metrics;
          const all = Registry.merge([await this.metrics.collect({ budgets }), this.registry]);
          return reply({
            headers: { 'content-type': all.contentType },
            stream: Readable.from([await all.metrics()]),
          });
        },
      }),
    ];
  }

  private async stalled(): Promise<boolean> {
    // A lost database is for readiness to report.
    const silence = await this.heartbeat.silenceSeconds().catch(() => 0);
    return Math.min(silence ?? Infinity, process.uptime()) > this.site.settings.orchestrator.stall_seconds;
  }
}
