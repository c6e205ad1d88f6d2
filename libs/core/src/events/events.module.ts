import { Module } from '@nestjs/common';
import { DatabaseModule } from '../database/database.module';
import { DeliveryTable } from './delivery-table';
import { EventTable } from './event-table';
import { Events } from './events';
import { Outbox } from './outbox';

const SERVICES = [EventTable, DeliveryTable, Outbox, Events];

/** Stores and reads events. The host's `DeliveryModule` sends them. */
@Module({ imports: [DatabaseModule], providers: SERVICES, exports: SERVICES })
export class EventsModule {}
