import { setTimeout as sleep } from 'node:timers/promises';
import { Inject, Injectable, type OnModuleDestroy } from '@nestjs/common';
import type { ClientRMQ } from '@nestjs/microservices';
import { lastValueFrom } from 'rxjs';
import { LOGGER, type HostLogger } from '../common/logger';
import { Site } from '../site/site';
import { guardChannels } from './guard-channels';
import { queueOptions, type QueueOptions } from './queue-options';

export const WORK_KINDS = ['batch', 'reset', 'reprocess', 'reload'] as const;
export type WorkKind = (typeof WORK_KINDS)[number];

const FAREWELL_MS = 1000;

/**
 * Tells the processors, through RabbitMQ if there is one, that the database holds new work. They
 * also look by themselves, so a message that is lost or repeated costs time only.
 */
@Injectable()
export class WorkSignals implements OnModuleDestroy {
  /** Undefined without a broker. */
  readonly queue: QueueOptions | undefined;
  private client?: Promise<ClientRMQ>;
  private readonly sending = new Map<WorkKind, Promise<unknown>>();

  constructor(
    site: Site,
    @Inject(LOGGER) private readonly logger: HostLogger,
  ) {
    this.queue = queueOptions(site.settings);
  }

  /** Returns at once. While the broker is away, at most one message of each kind waits for it. */
  announce(kind: WorkKind): void {
    if (!this.queue || this.sending.has(kind)) return;
    const sent = this.connect(this.queue)
      .then((client) => lastValueFrom(client.emit(kind, {})))
      // The broker's errors hold its URL, and with it the password.
      .catch(() =>
        this.logger.warn(
          { kind },
          'RabbitMQ cannot be reached; the processors will find the work by themselves',
        ),
      )
      .finally(() => this.sending.delete(kind));
    this.sending.set(kind, sent);
  }

  async onModuleDestroy(): Promise<void> {
    const client = await this.client;
    if (!client) return;
    await Promise.race([Promise.all(this.sending.values()), sleep(FAREWELL_MS)]);
    await Promise.race([client.close().catch(() => undefined), sleep(FAREWELL_MS)]);
  }

  private connect(queue: QueueOptions): Promise<ClientRMQ> {
    return (this.client ??= import('@nestjs/microservices').then(({ ClientRMQ }) =>
      guardChannels(new ClientRMQ(queue), this.logger),
    ));
  }
}
