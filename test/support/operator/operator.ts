import {
  ChargesModule,
  CopyEnd,
  createApplication,
  Explainer,
  loadSite,
  ModuleStates,
  Notices,
  OPERATOR,
  PipelineModule,
  PricingModule,
  Push,
  PushStep,
  RateCards,
  Reports,
  Revisions,
  Scopes,
  Simulator,
  SingleRun,
  StakesModule,
  StorageCopy,
  Tasks,
  type Simulation,
  type Site,
} from '@margay/core';
import {
  DataFrame,
  DataPoint,
  defineCollector,
  defineFetcher,
  defineRatingModule,
  defineStorageDriver,
  formatTime,
  labelText,
  parseJson,
  type CollectRequest,
  type Metric,
  type StorageDriver,
} from '@margay/sdk';
import type { INestApplicationContext } from '@nestjs/common';
import { silentLogger } from '../in-process/plugin-context';
import type { Conf } from '../margay';
import { writeFiles } from '../scratch';
import { LabelStore } from './label-store';
import { at, hourOf, runScript, START, type Row, type ScopeKey, type ScriptName, type Source } from './world';

/** A bundled store by its configuration, or one that is opened under a scope key. */
export type Store = { conf: Conf } | { open(scopeKey: string): Promise<StorageDriver> };
export type Prices = Record<string, number>;

export const STORES = {
  sql: (): Store => ({ conf: {} }),
  'a store with a journal': (): Store => new LabelStore(true),
  'a store of SDK 1.0': (): Store => new LabelStore(false),
};

export interface Settings {
  /** In hours. */
  period: number;
  scopeKey: ScopeKey;
  abandonedKey?: ScopeKey;
}

const ALL = { begin: at(-1000), end: at(1000) };
const NAMED = { description: 'For tests.', sdk: '*' };
const never = new AbortController().signal;
const selected = (descriptor: object) => ({ descriptor, options: {} });

/** A site in this process, with the real hashmap after a module that runs scripts, and all that an operator does to it. */
export class Operator {
  app: INestApplicationContext;
  settings: Settings = { period: 1, scopeKey: 'project_id' };
  /** Runs while the script module has a frame. */
  duringScript?: () => Promise<unknown>;
  private fresh = true;
  private readonly scripts: { revision: number; name?: ScriptName }[] = [];

  constructor(
    private readonly folder: string,
    readonly source: Source,
    private store: Store,
  ) {}

  /** Also takes up a change of `source.types`. */
  async restart(settings: Partial<Settings> = {}): Promise<this> {
    await this.close();
    this.settings = { ...this.settings, ...settings };
    const imports = [PipelineModule, PricingModule, StakesModule];
    this.app = await createApplication(await this.site(this.store), silentLogger, {
      imports,
      upgrade: this.fresh,
    });
    this.fresh = false;
    return this;
  }

  async close(): Promise<void> {
    await this.app?.close();
    this.app = undefined;
  }

  rate(untilHour: number) {
    return this.app.get(SingleRun).run({ until: at(untilHour) });
  }

  setPrices(prices: Prices, from: number, reprocess = false) {
    return this.app
      .get(RateCards)
      .apply({ text: cardOf(prices), from: at(from), force: true, reprocess }, 'test');
  }

  async simulate(prices: Prices, from: number): Promise<Simulation> {
    const request = { ...ALL, text: cardOf(prices), from: at(from) };
    for await (const event of this.app.get(Simulator).run(OPERATOR, request, never))
      if ('result' in event) return event.result;
    throw new Error('the simulation gave no result');
  }

  setScript(name: ScriptName | undefined) {
    return this.app.get(Revisions).change(async (revision) => {
      this.scripts.push({ revision, name });
      await this.app.get(ModuleStates).update('script', { enabled: name !== undefined, priority: 2 });
    });
  }

  async push(row: Row, price: number, begin: number, end = begin + 1) {
    const frame = new DataFrame({ begin: at(begin), end: at(end) }, [
      [row.type, [pointOf(row).setPrice(price)]],
    ]);
    const push = await Push.check([parseJson(frame.json())], this.settings.scopeKey);
    await this.app.get(PushStep).store(push);
  }

  pause(scopeId: string, paused = true) {
    return this.app.get(Scopes).update(scopeId, { active: !paused });
  }

  reset(scopeIds: string[], hour: number) {
    return this.app.get(Scopes).reset({ scopeId: scopeIds }, at(hour));
  }

  reprocess(scopeIds: string[], first: number, last: number, options = {}) {
    const request = { scopeIds, start: at(first), end: at(last), reason: 'test', createdBy: 'test' };
    return this.app.get(Tasks).schedule({ ...request, ...options });
  }

  /** Copies the charges, and goes on with the copy. Gives the differences that the copy reported. */
  async moveTo(store: Store) {
    const target = await createApplication(await this.site(store), silentLogger, {
      imports: [ChargesModule],
    });
    const request = { window: ALL, scopeKey: this.settings.scopeKey, pointsPerWrite: 7 };
    const copy = new StorageCopy(this.app.get(CopyEnd), target.get(CopyEnd), request);
    const { months } = await copy.run().finally(() => target.close());
    this.store = store;
    await this.restart();
    return months.flatMap(({ differences }) => differences);
  }

  /** `begin-end type id qty price` for each stored point, sorted. */
  async bill(): Promise<string[]> {
    const lines: string[] = [];
    for await (const { frame } of this.app.get(Reports).scan(OPERATOR, ALL)) {
      const period = `${hourOf(frame.period.begin)}-${hourOf(frame.period.end)}`;
      for (const [type, { groupby, qty, price }] of frame.iterPoints())
        lines.push(`${period} ${type} ${labelText(groupby.id)} ${qty.toFixed()} ${price.toFixed()}`);
    }
    return lines.sort();
  }

  async total(): Promise<number> {
    return (await this.app.get(Reports).totals(OPERATOR, ALL))[0]?.price.toNumber() ?? 0;
  }

  async explain(fromHour = 0) {
    const request = { ...ALL, begin: at(fromHour), offset: 0, limit: 1000 };
    return (await this.app.get(Explainer).stored(OPERATOR, request, never)).explanations;
  }

  tasks() {
    return this.app.get(Tasks).list({ order: 'asc' });
  }

  async notices() {
    return (await this.app.get(Notices).list()).notices;
  }

  private async site(store: Store): Promise<Site> {
    const { folder, source, scripts } = this;
    const { period, scopeKey, abandonedKey } = this.settings;
    const metrics = Object.entries(source.types).map(
      ([name, type]) => `  ${name}: {alt_name: ${type}, unit: unit, groupby: [id, project_id, team]}\n`,
    );
    writeFiles(folder, { 'metrics.yml': `metrics:\n${metrics.join('')}` });
    const site = await loadSite({
      ...{ configFiles: [], configDirs: [], env: {}, searchDefaultFiles: false },
      overrides: {
        ...asText('conf' in store ? store.conf : {}),
        DEFAULT: { state_path: folder },
        collect: {
          ...{ collector: 'file', metrics_conf: `${folder}/metrics.yml`, first_period: formatTime(START) },
          ...{ period: String(period * 3600), scope_key: scopeKey },
          ...(abandonedKey && { abandoned_scope_key: abandonedKey }),
        },
        collector_file: { path: folder },
        fetcher: { backend: 'source' },
        fetcher_source: { sources: 'none' },
        rating: { modules: 'hashmap' },
      },
    });
    const collect = async ({ scopeId, period, metric }: CollectRequest) =>
      source
        .rows(scopeKey, scopeId, hourOf(period.begin), hourOf(period.end))
        .filter(({ type }) => type === metric.type)
        .map(({ id, labels, qty }) => ({ groupby: { id, ...labels }, metadata: {}, value: String(qty) }));
    const collector = selected(defineCollector({ ...NAMED, name: 'file', create: () => ({ collect }) }));
    const script = defineRatingModule({
      ...NAMED,
      name: 'script',
      create: () => ({
        rate: async (frame, context) => {
          await this.duringScript?.();
          const { name } = scripts.findLast(({ revision }) => revision <= context.revision) ?? {};
          const rows = runScript(name, [...frame.iterPoints()].map(rowOf));
          return new DataFrame(
            frame.period,
            rows.map((row) => [row.type, [pointOf(row)]]),
          );
        },
      }),
    });
    const fetchScopes = () => source.scopes(scopeKey);
    const driver = 'open' in store ? await store.open(scopeKey) : undefined;
    return Object.setPrototypeOf(
      {
        fetcher: selected(defineFetcher({ ...NAMED, name: 'world', create: () => ({ fetchScopes }) })),
        collectors: [collector],
        collectorNamed: async () => collector,
        bindMetric: (definition: Metric) => ({ ...definition, extraArgs: {} }),
        ratingModules: [selected(script), ...site.ratingModules],
        storage: driver
          ? selected(defineStorageDriver({ ...NAMED, name: 'outside', create: () => driver }))
          : site.storage,
      },
      site,
    );
  }
}

function asText(conf: Conf) {
  return JSON.parse(JSON.stringify(conf, (_, value) => (typeof value === 'number' ? String(value) : value)));
}

function cardOf(prices: Prices): string {
  const services = Object.entries(prices).map(([type, flat]) => [type, [{ flat }]]);
  return JSON.stringify({ version: 1, services: Object.fromEntries(services) });
}

function rowOf([type, { groupby, qty }]: [string, DataPoint]): Row {
  const { id, ...labels } = groupby;
  return { type, id: labelText(id), qty: qty.toNumber(), labels: labels as Row['labels'] };
}

function pointOf({ id, qty, labels }: Row): DataPoint {
  return new DataPoint({ unit: 'unit', qty, groupby: { ...labels, id } });
}
