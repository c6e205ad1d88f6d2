import { NotFoundError, UnavailableError } from '@margay/sdk';
import { EntitySchema } from '@mikro-orm/core';
import { Injectable } from '@nestjs/common';
import { PROPERTY } from '../database/properties';
import { StateDatabase } from '../database/state-database';
import { Site, type MetricDefinition } from '../site/site';

export interface CollectorMapping {
  service: string;
  collector: string;
}

export interface CollectorState {
  name: string;
  enabled: boolean;
}

const { text, flag } = PROPERTY;

const CollectorMappingEntity = new EntitySchema<CollectorMapping>({
  name: 'CollectorMapping',
  tableName: 'margay_collector_mapping',
  properties: { service: { ...text, primary: true }, collector: text },
});

const CollectorStateEntity = new EntitySchema<CollectorState>({
  name: 'CollectorState',
  tableName: 'margay_collector_state',
  properties: { name: { ...text, primary: true }, enabled: flag },
});

export interface RoutedMetric {
  readonly definition: MetricDefinition;
  readonly collectorName: string;
}

/** Which collector reads which metric, and which collectors an operator has switched off. */
@Injectable()
export class CollectorRouting {
  constructor(
    private readonly site: Site,
    private readonly database: StateDatabase,
  ) {
    database.register(CollectorMappingEntity, CollectorStateEntity);
  }

  async listMappings(collector?: string): Promise<CollectorMapping[]> {
    const where = collector === undefined ? {} : { collector };
    const rows = await this.database.em.find(CollectorMappingEntity, where, { orderBy: { service: 'asc' } });
    return rows.map((row) => ({ service: row.service, collector: row.collector }));
  }

  async getMapping(service: string): Promise<CollectorMapping> {
    const row = await this.database.em.findOne(CollectorMappingEntity, { service });
    if (!row) throw new NotFoundError(`No mapping for service: ${service}`);
    return { service, collector: row.collector };
  }

  /** `service` is a metric's type, or else its name in the source. */
  async setMapping({ service, collector }: CollectorMapping): Promise<void> {
    await this.database.transaction(() =>
      this.database.em.upsert(CollectorMappingEntity, { service, collector }),
    );
  }

  deleteMapping(service: string): Promise<void> {
    return this.database.transaction(async () => {
      await this.getMapping(service);
      await this.database.em.nativeDelete(CollectorMappingEntity, { service });
    });
  }

  /** A collector whose state was never set counts as enabled if the configuration selects it. */
  async getState(name: string): Promise<CollectorState> {
    const row = await this.storedState(name);
    return {
      name,
      enabled: row?.enabled ?? this.site.collectors.some(({ descriptor }) => descriptor.name === name),
    };
  }

  /** Undefined if it was never set. */
  async storedState(name: string): Promise<CollectorState | undefined> {
    return (await this.database.em.findOne(CollectorStateEntity, { name })) ?? undefined;
  }

  async setState({ name, enabled }: CollectorState): Promise<void> {
    await this.database.transaction(() => this.database.em.upsert(CollectorStateEntity, { name, enabled }));
  }

  /** Every metric with its collector. Rejects if one is disabled: a period is billed whole or not at all. */
  async route(): Promise<RoutedMetric[]> {
    const mapped = new Map((await this.listMappings()).map(({ service, collector }) => [service, collector]));
    const disabled = await this.database.em.find(CollectorStateEntity, { enabled: false });
    return this.site.metrics.map((definition) => {
      const collectorName =
        mapped.get(definition.type) ?? mapped.get(definition.name) ?? definition.collector;
      if (disabled.some(({ name }) => name === collectorName)) {
        throw new UnavailableError(
          `the collector '${collectorName}' of the metric '${definition.type}' is disabled`,
        );
      }
      return { definition, collectorName };
    });
  }
}
