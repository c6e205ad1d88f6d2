import { STORAGE_DRIVER, type StorageDriver } from '@margay/sdk';
import { Inject, Injectable } from '@nestjs/common';

/** What the selected store says of itself, for those that must not read or write it. */
@Injectable()
export class StoreTraits {
  readonly keepsScopeIds: boolean;
  readonly keepsProvenance: boolean;

  constructor(@Inject(STORAGE_DRIVER) store: StorageDriver) {
    this.keepsScopeIds = store.keepsScopeIds === true;
    this.keepsProvenance = store.keepsProvenance === true;
  }
}
