import { ConfigurationError, type CloudKittyImport, type CloudKittyRow } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { CollectorRouting } from '../collection/collector-routing';
import { ModuleStates } from '../rating/module-states';
import { Site } from '../site/site';

const COLLECTOR_PREFIX = 'collector_';

/** Writes which modules and collectors are on, and which collector reads which metric. */
@Injectable()
export class SwitchImport {
  constructor(
    private readonly site: Site,
    private readonly modules: ModuleStates,
    private readonly routing: CollectorRouting,
  ) {}

  async run(source: CloudKittyImport): Promise<void> {
    for (const row of await source.rows('modules_state')) {
      await (row.name?.startsWith(COLLECTOR_PREFIX) ? this.collector(row, source) : this.module(row, source));
    }
    const mappings = new Map(
      (await this.routing.listMappings()).map((mapping) => [mapping.service, mapping]),
    );
    for (const row of await source.rows('service_to_collector_mappings')) {
      const theirs = { service: row.service as string, collector: row.collector as string };
      const { service, collector } = theirs;
      const write = async () => {
        await this.routing.setMapping(theirs);
        const metric = this.site.metrics.find(({ type, name }) => type === service || name === service);
        if (!metric || metric.collector === collector) return;
        source.note(
          `'${service}' is mapped to the collector '${collector}'. CloudKitty ignored that; Margay obeys.`,
        );
      };
      await source.merge({
        kind: 'collector mapping',
        id: service,
        theirs,
        ours: mappings.get(service),
        write,
      });
    }
  }

  private async module(row: CloudKittyRow, source: CloudKittyImport): Promise<void> {
    const name = row.name as string;
    const theirs = { enabled: row.state !== '0', priority: Number(row.priority ?? 1) };
    if (!this.site.ratingModules.some(({ descriptor }) => descriptor.name === name)) {
      if (!theirs.enabled || name === 'noop')
        return source.note(`The module '${name}' is not loaded, and was left out.`);
      throw new ConfigurationError(
        `CloudKitty rates with the module '${name}', which is not loaded: add it to [rating] modules, or disable it there`,
      );
    }
    const ours = await this.modules.storedState(name);
    const write = async () => void (await this.modules.update(name, theirs));
    await source.merge({ kind: 'module state', id: name, theirs, ours, write });
  }

  private async collector(row: CloudKittyRow, source: CloudKittyImport): Promise<void> {
    const name = (row.name as string).slice(COLLECTOR_PREFIX.length);
    const theirs = { name, enabled: row.state !== '0' };
    const ours = await this.routing.storedState(name);
    const write = async () => {
      await this.routing.setState(theirs);
      if (theirs.enabled || !this.site.collectors.some(({ descriptor }) => descriptor.name === name)) return;
      source.note(
        `The collector '${name}' is disabled. CloudKitty ignored that; Margay waits until it is enabled.`,
      );
    };
    await source.merge({ kind: 'collector state', id: name, theirs, ours, write });
  }
}
