import { Module } from '@nestjs/common';
import { ChargesModule } from '../../charges/charges.module';
import { DatabaseModule } from '../../database/database.module';
import { ScopesModule } from '../../scopes/scopes.module';
import { Journal } from './journal';
import { PushStep } from './push-step';

@Module({
  imports: [DatabaseModule, ScopesModule, ChargesModule],
  providers: [Journal, PushStep],
  exports: [Journal, PushStep],
})
export class PushModule {}
