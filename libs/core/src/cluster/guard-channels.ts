import { messageOf, type Logger } from '@margay/sdk';
import type { AmqpConnectionManager, Channel } from 'amqp-connection-manager';

/**
 * Nest's RabbitMQ client and server end the process if the broker goes away while a channel is being
 * set up: nobody listens for the channel's errors, or awaits its `consume`. This makes a warning of
 * that. The channel is set up again with the next connection.
 */
export function guardChannels<Transport extends { createClient(): unknown }>(
  transport: Transport,
  logger: Logger,
): Transport {
  const warn = (error: unknown): void =>
    logger.warn({ error: messageOf(error) }, 'a channel to RabbitMQ failed');
  const createClient = transport.createClient.bind(transport);
  transport.createClient = () => {
    const manager = createClient() as AmqpConnectionManager;
    const createChannel = manager.createChannel.bind(manager);
    manager.createChannel = (options = {}) => {
      const setUp = options.setup as (channel: Channel) => Promise<void>;
      const setup = (channel: Channel): Promise<void> => {
        const consume = channel.on('error', warn).consume.bind(channel);
        channel.consume = (...args) => {
          const consuming = consume(...args);
          consuming.catch(warn);
          return consuming;
        };
        return setUp(channel);
      };
      return createChannel({ ...options, setup }).on('error', warn);
    };
    return manager;
  };
  return transport;
}
