import { Module, type DynamicModule, type OnApplicationShutdown, type Provider } from '@nestjs/common';
import { COLLECTOR, FETCHER, RATING_MODULES, STORAGE_DRIVER } from '@margay/sdk';
import { Site, type SelectedPlugin } from '../config/site';
import { StateDatabase } from '../database/state-database';
import { ImportGuard } from '../import/guard';
import { Tallies } from '../monitoring/tallies';
import { Backlog } from '../pipeline/plan/backlog';
import { RatingStep } from '../pipeline/rating-step';
import { SkipStep } from '../pipeline/skip-step';
import { Explainer, RateCards, Simulator, UnpricedUsage } from '../pricing';
import { Exporter } from '../reports/export/exporter';
import { Reports } from '../reports/reports';
import { ApiTokens } from '../state/api-tokens';
import { CollectorRouting } from '../state/collector-routing';
import { Counters } from '../state/counters';
import { ModuleStates } from '../state/module-states';
import { RatingLog } from '../state/rating-log';
import { Reratings } from '../state/reratings';
import { Revisions } from '../state/revisions';
import { Scopes } from '../state/scopes';
import { Tasks } from '../state/tasks';
import { Timetable } from '../state/timetable';
import { WorkSignals } from '../cluster/work-signals';
import { Host, type HostOptions } from './host';
import { LOGGER, type HostLogger } from './logger';
import { PluginRegistry } from './plugin-registry';

const SERVICES = [
  ApiTokens,
  Backlog,
  Tallies,
  CollectorRouting,
  Counters,
  Explainer,
  ImportGuard,
  ModuleStates,
  RateCards,
  RatingLog,
  RatingStep,
  Exporter,
  Reports,
  Reratings,
  Scopes,
  Simulator,
  SkipStep,
  Tasks,
  Timetable,
  UnpricedUsage,
  WorkSignals,
];

function fromHost(provide: symbol | object, useFactory: (host: Host) => unknown): Provider {
  return { provide: provide as symbol, useFactory, inject: [Host] };
}

async function instanceOf(host: Host, selected: SelectedPlugin): Promise<unknown> {
  return (await host.plugins.launch(selected)).instance;
}

/** What every process needs: the configuration, the state, and the four interfaces under their tokens. */
@Module({})
export class HostModule implements OnApplicationShutdown {
  constructor(private readonly host: Host) {}

  static forSite(site: Site, logger: HostLogger, options: HostOptions = {}): DynamicModule {
    const providers: Provider[] = [
      { provide: Site, useValue: site },
      { provide: LOGGER, useValue: logger },
      { provide: Host as never, useFactory: () => Host.open(site, logger, options) },
      fromHost(StateDatabase, (host) => host.database),
      fromHost(Revisions, (host) => host.revisions),
      fromHost(PluginRegistry, (host) => host.plugins),
      fromHost(FETCHER, (host) => instanceOf(host, site.fetcher)),
      fromHost(COLLECTOR, (host) => instanceOf(host, site.collectors[0])),
      fromHost(RATING_MODULES, (host) => Promise.all(site.ratingModules.map((one) => instanceOf(host, one)))),
      fromHost(STORAGE_DRIVER, (host) => instanceOf(host, site.storage)),
      ...SERVICES,
    ];
    return { module: HostModule, global: true, providers, exports: providers };
  }

  onApplicationShutdown(): Promise<void> {
    return this.host.close();
  }
}
