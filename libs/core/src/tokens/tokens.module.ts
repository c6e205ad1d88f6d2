import { Module } from '@nestjs/common';
import { DatabaseModule } from '../database/database.module';
import { ApiTokens } from './api-tokens';

@Module({
  imports: [DatabaseModule],
  providers: [ApiTokens],
  exports: [ApiTokens],
})
export class TokensModule {}
