import { LOOPBACK } from './loopback';
import { accepts } from './ports';
import { Sandbox, type ServerControl } from './sandbox';

export interface RabbitMqOptions {
  /** More lines for `rabbitmq.conf`. */
  readonly config?: string;
  readonly plugins?: readonly string[];
}

export interface RabbitMq extends ServerControl {
  /** For an AMQP client. */
  readonly url: string;
  /** The same broker, as `[DEFAULT] transport_url` names it. */
  readonly transportUrl: string;
  readonly port: number;
}

export function startRabbitMq(options: RabbitMqOptions = {}): Promise<RabbitMq> {
  return Sandbox.open('rabbitmq', async (sandbox) => {
    // Left alone, Erlang starts an epmd that listens everywhere and outlives the broker.
    const epmdPort = await sandbox.port();
    const epmd = { ERL_EPMD_ADDRESS: LOOPBACK, ERL_EPMD_PORT: String(epmdPort) };
    await sandbox.daemon({
      name: 'epmd',
      command: '/usr/bin/epmd',
      args: [],
      env: epmd,
      ready: () => accepts(epmdPort),
    });

    const port = await sandbox.port();
    const config = `listeners.tcp.1 = ${LOOPBACK}:${port}\n${options.config ?? ''}\n`;
    const control = await sandbox.daemon({
      name: 'rabbitmq',
      // The wrapper in /usr/sbin switches to the rabbitmq account and its system directories.
      command: '/usr/lib/rabbitmq/bin/rabbitmq-server',
      args: [],
      env: {
        ...epmd,
        // Idle schedulers would otherwise spin, and take processor time from the tests.
        ERL_AFLAGS: '-kernel inet_dist_use_interface {127,0,0,1} +sbwt none +sbwtdcpu none +sbwtdio none',
        RABBITMQ_NODENAME: 'rabbit@localhost',
        RABBITMQ_DIST_PORT: String(await sandbox.port()),
        RABBITMQ_CONFIG_FILE: await sandbox.write('rabbitmq.conf', config),
        RABBITMQ_CONF_ENV_FILE: sandbox.path('env.conf'),
        RABBITMQ_ENABLED_PLUGINS_FILE: await sandbox.write('plugins', `[${options.plugins?.join() ?? ''}].`),
        RABBITMQ_MNESIA_BASE: sandbox.path('data'),
        RABBITMQ_LOG_BASE: sandbox.dir,
        RABBITMQ_LOGS: '-',
      },
      ready: (log) => log().includes('Server startup complete'),
    });
    const address = `guest:guest@${LOOPBACK}:${port}/`;
    return { ...control, url: `amqp://${address}`, transportUrl: `rabbit://${address}`, port };
  });
}
