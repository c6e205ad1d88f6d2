import type { Collector, CollectorPlugin, Metric } from '@margay/sdk';
import { Inject, Injectable } from '@nestjs/common';
import { PluginRegistry } from '../plugins/plugin-registry';
import { Site } from '../site/site';
import { COLLECTORS } from '../site/site.module';
import type { RoutedMetric } from './collector-routing';

/** A metric as its collector is to be given it. */
export interface BoundMetric {
  readonly metric: Metric;
  readonly descriptor: CollectorPlugin;
  readonly collector: Collector;
}

/** The injected collectors by name. */
@Injectable()
export class Collectors {
  private readonly configured: ReadonlyMap<string, Collector | undefined>;

  constructor(
    private readonly site: Site,
    @Inject(COLLECTORS) instances: readonly Collector[],
    private readonly plugins: PluginRegistry,
  ) {
    this.configured = new Map(
      site.collectors.map(({ descriptor }, index) => [descriptor.name, instances[index]]),
    );
  }

  /** A mapping made through the API may name a bundled collector that is not configured. It is started then. */
  async bind({ definition, collectorName }: RoutedMetric): Promise<BoundMetric> {
    const selected = await this.site.collectorNamed(collectorName);
    const { descriptor } = selected;
    const metric = this.site.bindMetric(definition, descriptor);
    const collector = this.configured.get(collectorName) ?? (await this.plugins.launch(selected)).instance;
    return { metric, descriptor, collector };
  }
}
