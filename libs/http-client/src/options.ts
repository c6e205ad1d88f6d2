import { field, type Values } from '@margay/sdk';

/** The options of every plugin that talks HTTP. Spread them into the plugin's own. */
export const HTTP_OPTIONS = {
  cafile: field.path({ description: 'Certificate authorities to trust in place of the usual ones, as PEM.' }),
  insecure: field.boolean({ default: false, description: 'Accept any TLS certificate.' }),
  use_proxy: field.boolean({
    default: false,
    description: 'Go through the proxy in http_proxy or https_proxy, except to the hosts in no_proxy.',
  }),
  timeout: field.number({
    default: 60,
    min: 0,
    max: 86_400,
    description: 'Seconds to wait for one reply; 0 for no limit.',
  }),
  retries: field.integer({
    default: 3,
    min: 0,
    max: 10,
    description: 'Times to repeat a request at once when the service is unreachable or overloaded.',
  }),
};

/** For a service that may ask for a client certificate. */
export const CLIENT_CERTIFICATE_OPTIONS = {
  certfile: field.path({ description: 'Client certificate to present, as PEM.' }),
  keyfile: field.path({ description: 'Key of the client certificate, if certfile does not hold it.' }),
};

export type HttpOptions = Partial<Values<typeof HTTP_OPTIONS>>;
