import { DataFrame, toDecimal, type JsonNumber, type Period } from '@margay/sdk';
import { windowQuery, type CloudKittyClient, type Query } from './cloudkitty-client';
import { addSums, PAGE_SIZE, type SumsByScope } from './point-source';

export interface Page {
  readonly total: number;
  readonly frames: DataFrame[];
}

interface Table {
  readonly total: JsonNumber;
  readonly columns: readonly string[];
  readonly results: readonly (readonly (JsonNumber | string | null)[])[];
}

/** The two v2 routes that give rated points. Their windows are sent as they are. */
export class V2Api {
  constructor(
    private readonly client: CloudKittyClient,
    private readonly scopeKey: string,
  ) {}

  async page(window: Period, query: Query = {}): Promise<Page> {
    const reply = await this.client.request('v2/dataframes', {
      ...windowQuery(window),
      limit: String(PAGE_SIZE),
      ...query,
    });
    // A proxy's 404 says something else.
    if (reply.status === 404 && reply.text.includes('No resource found')) return { total: 0, frames: [] };
    const { total, dataframes } = this.client.bodyOf<{ total: JsonNumber; dataframes: unknown[] }>(reply);
    const frames = dataframes.map((frame, index) =>
      DataFrame.fromDict(frame, `CloudKitty's dataframes[${index}]`),
    );
    return { total: Number(total), frames };
  }

  /** Adds CloudKitty's sums to `sums`. */
  async sum(window: Period, sums: SumsByScope, filters?: string): Promise<SumsByScope> {
    const query = { ...windowQuery(window), groupby: this.scopeKey, limit: String(PAGE_SIZE), filters };
    for (let offset = 0; ;) {
      const { total, columns, results } = await this.client.get<Table>('v2/summary', {
        ...query,
        offset: String(offset),
      });
      for (const row of results) {
        const [scopeId, qty, price] = [this.scopeKey, 'qty', 'rate'].map(
          (name) => row[columns.indexOf(name)],
        );
        addSums(sums, String(scopeId ?? ''), { qty: toDecimal(qty ?? '0'), price: toDecimal(price ?? '0') });
      }
      offset += results.length;
      if (results.length === 0 || offset >= Number(total)) return sums;
    }
  }
}
