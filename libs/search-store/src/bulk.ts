import { stringifyJson, UnavailableError } from '@margay/sdk';
import { describeFault, isOverload, RefusedError, type ServerFault } from './connection';
import { PAGE_SIZE, type Location, type SearchIndex } from './search-index';

/** In characters. Hosted services accept as little as 10 MB in a request. */
const REQUEST_SIZE = 3_000_000;

/** One item of a bulk request. */
export interface Operation {
  /** The action and its document, each ending in a line feed. */
  lines(): string;
}

export interface Rejection<Op> {
  readonly operation: Op;
  readonly status: number;
  readonly error: ServerFault;
}

interface BulkReply {
  readonly items?: readonly Record<string, { status: number; error?: ServerFault }>[];
}

/** `create` is all that a data stream accepts. */
export function createLine(id: string): string {
  return `{"create":{"_id":"${id}"}}\n`;
}

/** Replaces a document where it is, which may be an index that has been rolled over. */
export function overwriteLine({ _index, _id, _seq_no, _primary_term }: Location): string {
  return `${stringifyJson({ index: { _index, _id, if_seq_no: _seq_no, if_primary_term: _primary_term } })}\n`;
}

export function deletion({ _index, _id }: Location): Operation {
  return { lines: () => `${JSON.stringify({ delete: { _index, _id } })}\n` };
}

/**
 * Sends operations and checks each one's result, since the server reports failures inside a 200.
 * What it was too busy for is repeated; what it rejected for another reason is returned.
 */
export async function bulk<Op extends Operation>(
  index: SearchIndex,
  operations: Iterable<Op>,
): Promise<Rejection<Op>[]> {
  const rejected: Rejection<Op>[] = [];
  for (let batch of batches(operations)) {
    for (let attempt = 0; batch.size > 0; attempt++) {
      const failed = await send(index, batch);
      const postponed = failed.filter(({ status }) => isOverload(status));
      if (postponed.length > 0 && !(await index.connection.waitToRetry(attempt))) failOn(index, postponed);
      rejected.push(...failed.filter(({ status }) => !isOverload(status)));
      batch = new Map(postponed.map(({ operation }) => [operation, operation.lines()]));
    }
  }
  return rejected;
}

/** Throws if there is any rejection. */
export function failOn(index: SearchIndex, rejected: readonly Rejection<unknown>[]): void {
  const [first] = rejected;
  if (!first) return;
  const what = `${index.connection.server} rejected ${rejected.length} change(s) to '${index.name}'`;
  throw new RefusedError(`${what}: ${describeFault(first.error)}`, first.status, first.error.type);
}

function* batches<Op extends Operation>(operations: Iterable<Op>): Generator<Map<Op, string>> {
  let batch = new Map<Op, string>();
  let size = 0;
  for (const operation of operations) {
    const lines = operation.lines();
    batch.set(operation, lines);
    size += lines.length;
    if (size >= REQUEST_SIZE || batch.size >= PAGE_SIZE) {
      yield batch;
      batch = new Map();
      size = 0;
    }
  }
  yield batch;
}

async function send<Op>(index: SearchIndex, batch: ReadonlyMap<Op, string>): Promise<Rejection<Op>[]> {
  const { items = [] } = await index.request<BulkReply>({
    method: 'POST',
    path: `${index.path}/_bulk`,
    query: { filter_path: 'items.*.status,items.*.error' },
    body: [...batch.values()].join(''),
  });
  return [...batch.keys()].flatMap((operation, position) => {
    const [result] = Object.values(items[position] ?? {});
    if (!result) {
      throw new UnavailableError(
        `${index.connection.server} reported on ${items.length} of ${batch.size} changes`,
      );
    }
    // Deleting what is gone already gives a 404, but no error.
    return result.error ? [{ operation, status: result.status, error: result.error }] : [];
  });
}
