import { readFileSync } from 'node:fs';
import { messageOf } from '@margay/sdk';
import type { RmqOptions } from '@nestjs/microservices';
import type { Settings } from '../config/settings';
import { brokerUrls } from '../config/transport-url';

export type QueueOptions = NonNullable<RmqOptions['options']>;

// Any one message makes a processor look at all the work, so the oldest can be dropped.
const MAX_MESSAGES = 1000;

/** How every process reaches the work queue; undefined without a broker. */
export function queueOptions(settings: Settings): QueueOptions | undefined {
  const { ssl, ssl_ca_file, ssl_cert_file, ssl_key_file } = settings.oslo_messaging_rabbit;
  const urls = brokerUrls(settings.DEFAULT.transport_url, ssl);
  if (urls.length === 0) return undefined;
  const [ca, cert, key] = [ssl_ca_file, ssl_cert_file, ssl_key_file].map((file) =>
    file ? readFileSync(file) : undefined,
  );
  return {
    urls,
    queue: settings.orchestrator.queue,
    queueOptions: { durable: true, maxLength: MAX_MESSAGES },
    persistent: true,
    socketOptions: {
      heartbeatIntervalInSeconds: 15,
      reconnectTimeInSeconds: 2,
      connectionOptions: { timeout: 5000, ca: ca && [ca], cert, key },
    },
  };
}

/** Resolves if one of the brokers lets us in. */
export async function reachAnyBroker({ urls = [], socketOptions }: QueueOptions): Promise<void> {
  const { connect } = await import('amqplib');
  const attempts = (urls as string[]).map(async (url) => {
    const connection = await connect(url, socketOptions?.connectionOptions);
    await connection.on('error', () => undefined).close();
  });
  await Promise.any(attempts).catch(({ errors }: AggregateError) => {
    throw new Error(`RabbitMQ cannot be reached: ${errors.map(messageOf).join('; ')}`);
  });
}
