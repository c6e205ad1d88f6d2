import { messageOf } from '@margay/sdk';
import { databaseTarget, stateTarget, type DatabaseTarget } from '../config/connections/connection-url';
import type { Findings } from '../config/findings';
import type { Layers } from '../config/layers';
import type { Settings } from '../config/settings';
import { secureContextOptions } from '../config/connections/tls';
import { brokerTarget, type BrokerTarget } from '../config/connections/transport-url';

/** Reads the URLs of the databases and the broker, and the files that they name. It connects to nothing. */
export function checkConnections(layers: Layers, settings: Settings, findings: Findings): void {
  const check = (section: string, option: string, read: () => DatabaseTarget | BrokerTarget): void => {
    const origin = layers.get(section, option)?.origin ?? layers.sections.get(section)?.origin;
    try {
      const target = read();
      if ('tls' in target && typeof target.tls === 'object') secureContextOptions(target.tls);
      for (const warning of target.warnings) findings.warnings.add(`${origin}: ${warning}`);
      for (const name of target.unused) findings.unused.add(`[${section}] ${option}?${name}`);
    } catch (error) {
      findings.faults.add(`${origin}: ${messageOf(error)}`);
    }
  };
  check('database', 'connection', () => stateTarget(settings));
  check('DEFAULT', 'transport_url', () =>
    brokerTarget(settings.DEFAULT.transport_url, settings.oslo_messaging_rabbit),
  );
  const { connection } = settings.import_cloudkitty;
  if (connection === undefined) return;
  // Only the import needs it, so its faults must not stop a site that has long moved.
  try {
    databaseTarget(connection, '', { subject: '[import_cloudkitty] connection' });
  } catch (error) {
    findings.warnings.add(messageOf(error));
  }
}
