import { Module } from '@nestjs/common';
import { ChargesModule } from '../../charges/charges.module';
import { CollectionModule } from '../../collection/collection.module';
import { ScopesModule } from '../../scopes/scopes.module';
import { Stakes } from './stakes';

/** For those that ask for resets and tasks, and first say what is at stake. */
@Module({
  imports: [ScopesModule, CollectionModule, ChargesModule],
  providers: [Stakes],
  exports: [Stakes, ScopesModule],
})
export class StakesModule {}
