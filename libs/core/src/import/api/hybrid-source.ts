import { DataFrame, DataPoint, provenanceOf, toDecimal, type Period } from '@margay/sdk';
import type { Site } from '../../site/site';
import { windowQuery, type CloudKittyClient } from './cloudkitty-client';
import { addSums, type PointSource, type SumsByScope } from './point-source';

type Row = Record<'tenant_id' | 'res_type' | 'rate', string>;

/**
 * The v1 API before the hybrid storage. CloudKitty fails on every request for its frames, and Gnocchi holds
 * no quantities. What can be had is each period's price by tenant and type, from summaries.
 */
export class HybridSource implements PointSource {
  readonly description =
    'its summaries, as one price for each scope, type and period: the hybrid storage gives no resources or quantities';
  readonly tolerance = '1e-5';
  readonly hidesFailures = true;
  readonly filesEarly = true;
  readonly widestWindow = Infinity;

  constructor(
    private readonly client: CloudKittyClient,
    private readonly site: Site,
  ) {}

  async mayHold(window: Period): Promise<boolean> {
    return (await this.rows(window))?.length !== 0;
  }

  async read(window: Period): Promise<DataFrame[] | undefined> {
    const { period, scope_key } = this.site.settings.collect;
    const rows = await this.rows(window);
    if (rows?.length !== 0 && window.end - window.begin > period) return undefined;
    return (rows ?? []).map(({ tenant_id, res_type, rate: price }) => {
      const unit = this.site.metrics.find(({ type }) => type === res_type)?.unit ?? 'undefined';
      // With no quantity, any rule would price it at zero.
      const provenance = provenanceOf('collected', 'given');
      const point = new DataPoint({
        unit,
        qty: '0',
        price,
        provenance,
        groupby: { [scope_key]: tenant_id },
        metadata: {},
      });
      return new DataFrame(window, [[res_type, [point]]]);
    });
  }

  async summary(window: Period, sums: SumsByScope = new Map()): Promise<SumsByScope> {
    const { period } = this.site.settings.collect;
    const rows = await this.rows(window);
    for (const { tenant_id, rate } of rows ?? []) addSums(sums, tenant_id, { price: toDecimal(rate) });
    const middle = window.begin + Math.floor((window.end - window.begin) / period / 2) * period;
    if (rows || middle === window.begin) return sums;
    await this.summary({ begin: window.begin, end: middle }, sums);
    return this.summary({ begin: middle, end: window.end }, sums);
  }

  /** Undefined if Gnocchi refused the question, which CloudKitty reports as one row for all. */
  private async rows(window: Period): Promise<Row[] | undefined> {
    const query = { ...windowQuery(window), all_tenants: 'true', groupby: 'tenant_id,res_type' };
    const { summary } = await this.client.get<{ summary: Row[] }>('v1/report/summary', query);
    if (summary.some(({ res_type }) => res_type === 'ALL')) return undefined;
    // Gnocchi's daily and monthly sums make a row of zero appear for periods that have no charge.
    return summary.filter(({ rate }) => !toDecimal(rate).isZero());
  }
}
