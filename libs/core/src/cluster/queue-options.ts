import { messageOf } from '@margay/sdk';
import type { RmqOptions } from '@nestjs/microservices';
import type { Settings } from '../config/settings';
import { secureContextOptions } from '../config/connections/tls';
import { brokerTarget } from '../config/connections/transport-url';

export type QueueOptions = NonNullable<RmqOptions['options']>;

// Any one message makes a processor look at all the work, so the oldest can be dropped.
const MAX_MESSAGES = 1000;
/** Never off: it is what ends the wait for a broker that has fallen silent. */
const HEARTBEAT_SECONDS = 15;
const EXTERNAL_LOGIN = { mechanism: 'EXTERNAL', response: () => Buffer.alloc(0) };

/** How every process reaches the work queue; undefined without a broker. */
export function queueOptions(settings: Settings): QueueOptions | undefined {
  const { urls, tls, externalLogin, heartbeatSeconds } = brokerTarget(
    settings.DEFAULT.transport_url,
    settings.oslo_messaging_rabbit,
  );
  if (urls.length === 0) return undefined;
  return {
    urls: [...urls],
    queue: settings.orchestrator.queue,
    queueOptions: { durable: true, maxLength: MAX_MESSAGES },
    persistent: true,
    socketOptions: {
      heartbeatIntervalInSeconds: Math.ceil(heartbeatSeconds || HEARTBEAT_SECONDS),
      reconnectTimeInSeconds: 2,
      connectionOptions: {
        timeout: 5000,
        ...(tls && secureContextOptions(tls)),
        ...(tls?.verify === 'chain' && { checkServerIdentity: () => undefined }),
        ...(externalLogin && { credentials: EXTERNAL_LOGIN }),
      },
    },
  };
}

/** Resolves if one of the brokers lets us in. */
export async function reachAnyBroker({ urls = [], socketOptions }: QueueOptions): Promise<void> {
  const { connect } = await import('amqplib');
  const attempts = (urls as string[]).map(async (url) => {
    const connection = await connect(`${url}?heartbeat=2`, socketOptions?.connectionOptions);
    await new Promise((resolve, reject) => void connection.on('error', reject).close().then(resolve, reject));
  });
  await Promise.any(attempts).catch(({ errors }: AggregateError) => {
    throw new Error(`RabbitMQ cannot be reached: ${errors.map(messageOf).join('; ')}`);
  });
}
