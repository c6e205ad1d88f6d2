import { setTimeout as sleep } from 'node:timers/promises';
import { Inject, Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import type { RmqContext, ServerRMQ } from '@nestjs/microservices';
import { guardChannels, LOGGER, WORK_KINDS, WorkSignals, type HostLogger } from '@margay/core';
import { ProcessingLoop } from './processing-loop';

const PREFETCH = 2;
const FAREWELL_MS = 1000;

/** Takes messages from the work queue. Each makes this processor lease and run what the database holds. */
@Injectable()
export class WorkConsumer implements OnApplicationBootstrap, OnModuleDestroy {
  private server?: ServerRMQ;

  constructor(
    private readonly signals: WorkSignals,
    private readonly loop: ProcessingLoop,
    @Inject(LOGGER) private readonly logger: HostLogger,
  ) {}

  /** Does not wait for the broker: rating goes on without it. */
  async onApplicationBootstrap(): Promise<void> {
    if (!this.signals.queue) return;
    const { ServerRMQ } = await import('@nestjs/microservices');
    const server = (this.server = guardChannels(
      new ServerRMQ({ ...this.signals.queue, noAck: false, prefetchCount: PREFETCH }),
      this.logger,
    ));
    for (const kind of WORK_KINDS)
      server.addHandler(kind, (_data, context: RmqContext) => this.handle(context), true);
    server.status.subscribe((status) => {
      const connected = String(status) !== 'disconnected';
      this.loop.signalled = connected;
      this.logger[connected ? 'info' : 'warn']({}, `RabbitMQ is ${status}`);
    });
    await server.listen(() => undefined);
  }

  async onModuleDestroy(): Promise<void> {
    if (this.server) await Promise.race([this.server.close().catch(() => undefined), sleep(FAREWELL_MS)]);
  }

  /** Acknowledges once the batches have been committed, or their failure recorded. */
  private async handle(context: RmqContext): Promise<void> {
    await Promise.all(await this.loop.takeWork());
    try {
      (context.getChannelRef() as { ack(message: unknown): void }).ack(context.getMessage());
    } catch {
      // The connection was lost meanwhile, and the broker gives the message to another processor.
    }
  }
}
