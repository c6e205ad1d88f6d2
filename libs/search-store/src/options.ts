import { HTTP_OPTIONS } from '@margay/http-client';
import { field, type Values } from '@margay/sdk';

/** The options of both drivers. */
export const SEARCH_OPTIONS = {
  host: field.url({
    default: 'http://localhost:9200',
    secret: true,
    description: "The server's URL. It may hold a path, and a user name and password.",
  }),
  index_name: field.text({
    default: 'cloudkitty',
    // A wildcard or a list would read, and delete from, indices that are not ours.
    pattern: /^(?!\.\.?$)[^\sA-Z_+\-\\/*?"<>|,#:][^\sA-Z\\/*?"<>|,#:]*$/,
    maxLength: 255,
    description: 'The index, alias or data stream that holds the rated points.',
  }),
  use_datastream: field.boolean({
    default: false,
    description: 'If index_name does not exist yet, create a data stream rather than an index.',
  }),
  username: field.text({ description: 'The user name for basic authentication.' }),
  password: field.text({ secret: true, description: 'The password for basic authentication.' }),
  insecure: HTTP_OPTIONS.insecure,
  cafile: HTTP_OPTIONS.cafile,
  certfile: field.path({ description: 'A PEM file with a client certificate.' }),
  keyfile: field.path({ description: 'A PEM file with the key of certfile, if that does not hold it.' }),
  timeout: field.number({ default: 60, min: 0.1, max: 86_400, description: 'Seconds to wait for a reply.' }),
  retries: field.integer({
    default: 8,
    min: 0,
    max: 100,
    description: 'How often to repeat what an overloaded server refused, with pauses that double up to 10 s.',
  }),
  scroll_duration: field.integer({
    default: 30,
    min: 0,
    max: 300,
    description: 'Seconds for which the server keeps a result open between two pages; at least 30 are used.',
  }),
  upgrade_documents: field.boolean({
    default: false,
    description: "Let 'margay db upgrade' add Margay's fields to CloudKitty's documents, for quick sums.",
  }),
};

export type SearchOptions = Values<typeof SEARCH_OPTIONS>;

export function checkSearchOptions(options: SearchOptions): string[] {
  const faults = [];
  if ((options.username === undefined) !== (options.password === undefined)) {
    faults.push('set both username and password, or neither');
  }
  if (options.keyfile !== undefined && options.certfile === undefined) {
    faults.push('keyfile needs a certfile');
  }
  return faults;
}
