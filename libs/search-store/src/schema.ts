import { ConfigurationError, messageOf, UnavailableError } from '@margay/sdk';
import { RefusedError } from './connection';
import { FORMAT, FULL_MAPPING, OWN_MAPPING } from './mapping';
import type { SearchIndex } from './search-index';

const FORMAT_FIELD = 'margay.format';
/** Above the templates that ship with the servers. */
const TEMPLATE_PRIORITY = 500;

interface Capability {
  readonly indices?: readonly string[];
  readonly meta?: { readonly version?: readonly string[] };
}

interface CapabilitiesReply {
  readonly indices: readonly string[];
  readonly failed_indices?: number;
  /** By field, then by type. */
  readonly fields: Readonly<Record<string, Readonly<Record<string, Capability>> | undefined>>;
}

/** The mapping of the indices behind the configured name. */
export class Schema {
  constructor(private readonly index: SearchIndex) {}

  /** Creates the index or data stream, unless something has that name already. */
  async create(dataStream: boolean): Promise<void> {
    const { connection, path } = this.index;
    try {
      await connection.request({ method: 'GET', path: `${path}/_field_caps`, query: { fields: 'start' } });
    } catch (error) {
      if (!isRefusal(error, /index_not_found/)) throw error;
      const creation = dataStream
        ? this.createDataStream()
        : connection.request({ method: 'PUT', path, body: { mappings: FULL_MAPPING } });
      await creation.catch((failure: unknown) => {
        if (!isRefusal(failure, /resource_already_exists/)) throw failure;
      });
    }
  }

  /** Rejects if the index is missing, or is in a format that this release does not know. */
  async check(signal?: AbortSignal): Promise<void> {
    await this.inspect([FORMAT_FIELD], signal);
  }

  /**
   * Adds our fields to each index that lacks them: one of CloudKitty's, or one that a rollover has
   * just made. Returns the label fields that exist.
   */
  async complete(): Promise<string[]> {
    const reply = await this.inspect([FORMAT_FIELD, 'start', 'groupby.*', 'metadata.*']);
    const blank = new Set(lacking(reply, 'start'));
    for (const name of lacking(reply, FORMAT_FIELD)) {
      const path = `/${encodeURIComponent(name)}/_mapping`;
      await this.index
        .request({ method: 'PUT', path, body: blank.has(name) ? FULL_MAPPING : OWN_MAPPING })
        .catch((cause: unknown) => {
          const limit = Number(/Limit of total fields \[(\d+)\]/.exec(messageOf(cause))?.[1]);
          if (!limit) throw cause;
          throw new ConfigurationError(
            `the index '${name}' has no room for Margay's fields. Raise its limit of ${limit} with ` +
              `PUT /${name}/_settings {"index.mapping.total_fields.limit": ${limit + 1000}}, also in its template`,
            { cause },
          );
        });
    }
    return Object.keys(reply.fields).filter((field) => /^(groupby|metadata)\./.test(field));
  }

  private async inspect(fields: readonly string[], signal?: AbortSignal): Promise<CapabilitiesReply> {
    const { connection, name } = this.index;
    const reply = await this.capabilities(fields, signal);
    const { unmapped, ...mapped } = reply.fields[FORMAT_FIELD] ?? {};
    const versions = Object.values(mapped).flatMap(({ meta }) => meta?.version ?? ['unknown']);
    const other = versions.find((version) => version !== String(FORMAT));
    if (other === undefined) return reply;
    throw new ConfigurationError(
      `'${name}' on ${connection.server} is in storage format ${other}, and this release of Margay knows only ${FORMAT}`,
    );
  }

  /** An index whose shards are still starting is left out of the reply. A health check does not wait for it. */
  private async capabilities(fields: readonly string[], signal?: AbortSignal): Promise<CapabilitiesReply> {
    const { connection, name, path } = this.index;
    const query = { fields: fields.join(','), include_unmapped: true };
    const request = {
      method: 'GET',
      path: `${path}/_field_caps`,
      query,
      once: Boolean(signal),
      signal,
    } as const;
    for (let attempt = 0; ; attempt++) {
      const reply = await this.index.request<CapabilitiesReply>(request);
      if (reply.indices.length > 0 && !reply.failed_indices) return reply;
      if (request.once || !(await connection.waitToRetry(attempt))) {
        throw new UnavailableError(`the shards of '${name}' on ${connection.server} are not available`);
      }
    }
  }

  /** A stream needs an index template. The operator's is used if there is one. */
  private async createDataStream(): Promise<void> {
    const { connection, name, path } = this.index;
    const create = { method: 'PUT', path: `/_data_stream${path}` } as const;
    try {
      await connection.request(create);
    } catch (error) {
      if (!isRefusal(error, /no matching index template/)) throw error;
      const template = { mappings: FULL_MAPPING };
      const body = { index_patterns: [name], priority: TEMPLATE_PRIORITY, data_stream: {}, template };
      await connection.request({ method: 'PUT', path: `/_index_template${path}`, body });
      await connection.request(create);
    }
  }
}

function lacking({ fields, indices }: CapabilitiesReply, field: string): readonly string[] {
  const { unmapped, ...mapped } = fields[field] ?? {};
  return Object.keys(mapped).length === 0 ? indices : (unmapped?.indices ?? []);
}

function isRefusal(error: unknown, reason: RegExp): boolean {
  return error instanceof RefusedError && reason.test(error.message);
}
