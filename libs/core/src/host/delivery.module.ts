import { Module } from '@nestjs/common';
import { BillingModule } from '../billing/billing.module';
import { StatementAttachments } from '../billing/forms/statement-attachments';
import { DatabaseModule } from '../database/database.module';
import { Attachments } from '../events/delivery/channel';
import { Courier } from '../events/delivery/courier';
import { EventsModule } from '../events/events.module';

/** Sends events. It stands here because their mail carries what later layers make. */
@Module({
  imports: [DatabaseModule, EventsModule, BillingModule],
  providers: [Courier, { provide: Attachments, useExisting: StatementAttachments }],
  exports: [Courier, EventsModule, BillingModule],
})
export class DeliveryModule {}
