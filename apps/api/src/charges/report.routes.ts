import { bareTime, Reports, Site, windowOf, type Selection } from '@margay/core';
import {
  defineRoute,
  field,
  Pacer,
  reply,
  schema,
  stringifyJson,
  ZERO,
  type Caller,
  type Route,
  type ScopedFrame,
  type Values,
} from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { ApiSettings } from '../settings';
import { V1_DATAFRAMES, V1_SUMMARY } from './schemas';
import { WINDOW_FIELDS } from './selection';
import { v1Rate } from './v1-rate';

const NO_OWNER = '__UNDEF__';

const REPORT_FIELDS = {
  ...WINDOW_FIELDS,
  tenant_id: field.text({ description: "Default: the caller's project." }),
  service: field.text({ description: 'A metric type.' }),
  all_tenants: field.boolean({ default: false }),
};

type ReportInput = Values<typeof REPORT_FIELDS>;

/** The v1 reads of rated data. */
@Injectable()
export class ReportRoutes {
  constructor(
    private readonly reports: Reports,
    private readonly site: Site,
    private readonly settings: ApiSettings,
  ) {}

  routes(): Route[] {
    return [
      defineRoute({
        method: 'GET',
        path: '/v1/report/tenants',
        summary: 'List the scopes that have charges in a window',
        policy: 'report:list_tenants',
        heavy: true,
        input: WINDOW_FIELDS,
        returns: schema.list(schema.text),
        handle: async (input, { caller, signal }) => {
          const totals = await this.reports.totals(caller, { ...windowOf(input), signal }, [this.scopeKey]);
          return totals.flatMap(({ group: [scopeId] }) => scopeId ?? []);
        },
      }),
      defineRoute({
        method: 'GET',
        path: '/v1/report/total',
        summary: 'Give the sum of all prices, as text',
        policy: 'report:get_total',
        heavy: true,
        policyTarget: tenantOf,
        input: REPORT_FIELDS,
        returns: schema.text,
        handle: async (input, { caller, signal }) => {
          const [total] = await this.reports.totals(caller, { ...reportSelection(input, caller), signal });
          return (total?.price ?? ZERO).toFixed();
        },
      }),
      defineRoute({
        method: 'GET',
        path: '/v1/report/summary',
        summary: 'Sum prices by tenant and type',
        policy: 'report:get_summary',
        heavy: true,
        policyTarget: (input, caller) => tenantOf(input, caller),
        input: {
          ...REPORT_FIELDS,
          groupby: field.list(field.text(), { default: [], description: 'tenant_id, res_type or both.' }),
        },
        returns: V1_SUMMARY,
        handle: (input, { caller, signal }) =>
          this.summary(caller, { ...reportSelection(input, caller), signal }, input),
      }),
      defineRoute({
        method: 'GET',
        path: '/v1/storage/dataframes',
        summary: 'List rated points by period, tenant and type',
        policy: 'storage:list_data_frames',
        heavy: true,
        policyTarget: (input, caller) => input.tenant_id || caller.projectId,
        input: { ...WINDOW_FIELDS, tenant_id: field.text(), resource_type: field.text() },
        returns: V1_DATAFRAMES,
        handle: (input, { caller, signal }) => {
          const scopeIds = input.tenant_id ? [input.tenant_id] : undefined;
          const frames = this.reports.scan(caller, {
            ...windowOf(input),
            ...ofType(input.resource_type),
            scopeIds,
            signal,
          });
          return reply({
            headers: { 'content-type': 'application/json' },
            stream: legacyFrames(frames, this.settings),
          });
        },
      }),
    ];
  }

  private get scopeKey(): string {
    return this.site.settings.collect.scope_key;
  }

  private async summary(
    caller: Caller,
    selection: Selection,
    input: ReportInput & { groupby: readonly string[] },
  ): Promise<object> {
    const { groupby } = input;
    const [byTenant, byType] = [groupby.includes('tenant_id'), groupby.includes('res_type')];
    const keys = [...(byTenant ? [this.scopeKey] : []), ...(byType ? ['type'] : [])];
    const totals = await this.reports.totals(caller, selection, keys);
    // CloudKitty's v1 storage repeats the filters, and sums nothing to zero.
    const { v1Storage } = this.settings;
    const [tenant, type] = v1Storage ? [tenantOf(input, caller), input.service] : [];
    const idle = v1Storage && keys.length === 0 && totals.length === 0;
    const rows: readonly Pick<(typeof totals)[number], 'group' | 'price'>[] = idle
      ? [{ group: [], price: ZERO }]
      : totals;
    const summary = await new Pacer(selection.signal).map(rows, ({ group, price }) => ({
      begin: bareTime(selection.begin),
      end: bareTime(selection.end),
      tenant_id: byTenant ? (group[0] ?? NO_OWNER) : tenant || 'ALL',
      res_type: byType ? group.at(-1) : (!idle && type) || 'ALL',
      rate: v1Rate(price),
    }));
    return { summary };
  }
}

function tenantOf(input: ReportInput, caller: Caller): string | null {
  return input.all_tenants ? null : input.tenant_id || caller.projectId;
}

function reportSelection(input: ReportInput, caller: Caller): Selection {
  const tenant = tenantOf(input, caller);
  const scopeIds = input.all_tenants ? 'all' : tenant ? [tenant] : undefined;
  return { ...windowOf(input), ...ofType(input.service), scopeIds };
}

function ofType(type: string | undefined): Pick<Selection, 'filters'> {
  return type ? { filters: new Map([['type', [type]]]) } : {};
}

/** This route has no paging, so its JSON is streamed. Nothing is sent before the store has answered. */
async function* legacyFrames(
  frames: AsyncIterable<ScopedFrame>,
  { api, v1Storage }: ApiSettings,
): AsyncGenerator<string> {
  const opening = '{"dataframes":[';
  let started = false;
  for await (const { scopeId, frame } of frames) {
    const byType = [...frame.entries()];
    const groups =
      api.v1_frames === 'grouped'
        ? byType
        : byType.flatMap(([type, all]) => all.map((one) => [type, [one]] as const));
    for (const [service, points] of groups) {
      const entry = stringifyJson({
        begin: bareTime(frame.period.begin),
        end: bareTime(frame.period.end),
        tenant_id: scopeId ?? NO_OWNER,
        resources: points.map(({ desc, qty, price }) => ({
          service,
          desc: v1Storage && scopeId !== null ? { tenant_id: scopeId, ...desc } : desc,
          volume: qty.toFixed(),
          rating: price.toFixed(),
        })),
      });
      yield `${started ? ',' : opening}${entry}`;
      started = true;
    }
  }
  yield `${started ? '' : opening}]}`;
}
