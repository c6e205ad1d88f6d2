import { DataFrame, parseTime, toDecimal, type Period } from '@margay/sdk';
import { grouped } from '../../common/grouped';
import type { Site } from '../../site/site';
import { flatPoint } from '../flat-point';
import { windowQuery, type CloudKittyClient } from './cloudkitty-client';
import {
  addSums,
  ALL_SCOPES,
  beginningIn,
  widened,
  type PointSource,
  type SumsByScope,
} from './point-source';

interface V1Frame {
  readonly begin: string;
  readonly end: string;
  readonly tenant_id?: string | null;
  readonly resources: readonly {
    service: string;
    desc: Record<string, unknown>;
    volume: string;
    rating: string;
  }[];
}

interface V1Summary {
  readonly summary: readonly { tenant_id?: string | null; res_type: string; rate: string }[];
}

export interface V1Context {
  readonly site: Site;
  readonly margin: number;
}

/** The v1 API before the SQL storage, which has no other. It has no paging, and gives no units. */
export class V1Source implements PointSource {
  readonly description = 'its v1 API';
  /** MySQL keeps the prices in single precision, and shows six digits. */
  readonly tolerance = '1e-5';
  /** Nothing limits a reply, so a quiet stretch must not lead to asking for a busy month at once. */
  readonly widestWindow = 24;

  constructor(
    private readonly client: CloudKittyClient,
    private readonly context: V1Context,
  ) {}

  async mayHold(window: Period): Promise<boolean> {
    const query = {
      ...windowQuery(widened(window, this.context.margin)),
      all_tenants: 'true',
      groupby: 'res_type',
    };
    const { summary } = await this.client.get<V1Summary>('v1/report/summary', query);
    return summary.some(({ res_type }) => res_type !== 'ALL');
  }

  async read(window: Period): Promise<DataFrame[]> {
    const query = windowQuery(widened(window, this.context.margin));
    const { dataframes } = await this.client.get<{ dataframes: V1Frame[] }>('v1/storage/dataframes', query);
    return beginningIn(
      window,
      dataframes.map((frame) => this.frameOf(frame)),
    );
  }

  /** CloudKitty can group only by `project_id` here. */
  async summary(window: Period): Promise<SumsByScope> {
    const byScope = this.context.site.settings.collect.scope_key === 'project_id';
    const query = { ...windowQuery(window), all_tenants: 'true', groupby: byScope ? 'tenant_id' : undefined };
    const sums: SumsByScope = new Map();
    for (const { tenant_id, rate } of (await this.client.get<V1Summary>('v1/report/summary', query))
      .summary) {
      const scopeId = tenant_id === 'ALL' ? '' : (tenant_id ?? '');
      addSums(sums, byScope ? scopeId : ALL_SCOPES, { price: toDecimal(rate) });
    }
    return sums;
  }

  private frameOf(frame: V1Frame): DataFrame {
    const { site } = this.context;
    const owner = frame.tenant_id === '__UNDEF__' ? null : (frame.tenant_id ?? null);
    const usage = frame.resources.map(
      ({ service: type, desc: { tenant_id, ...desc }, volume: qty, rating: price }) => {
        // The SQL storage adds the true owner to the labels.
        const scopeId = typeof tenant_id === 'string' ? tenant_id : owner;
        const unit = site.metrics.find((metric) => metric.type === type)?.unit ?? 'undefined';
        return [type, [flatPoint(site, { type, scopeId, desc, unit, qty, price })]] as const;
      },
    );
    const byType = grouped(usage, ([type]) => type);
    const period = { begin: parseTime(frame.begin), end: parseTime(frame.end) };
    return new DataFrame(
      period,
      [...byType].map(([type, entries]) => [type, entries.flatMap(([, points]) => points)] as const),
    );
  }
}
