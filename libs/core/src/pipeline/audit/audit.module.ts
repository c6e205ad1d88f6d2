import { Module } from '@nestjs/common';
import { ChargesModule } from '../../charges/charges.module';
import { ClusterModule } from '../../cluster/cluster.module';
import { DatabaseModule } from '../../database/database.module';
import { ScopesModule } from '../../scopes/scopes.module';
import { SiteModule } from '../../site/site.module';
import { RecollectionModule } from '../recollection/recollection.module';
import { Audit } from './audit';

@Module({
  imports: [DatabaseModule, SiteModule, ClusterModule, ScopesModule, ChargesModule, RecollectionModule],
  providers: [Audit],
  exports: [Audit],
})
export class AuditModule {}
