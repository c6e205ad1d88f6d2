import { Injectable } from '@nestjs/common';
import { Subject } from 'rxjs';

export type WorkKind = 'batch' | 'reset' | 'reprocess' | 'reload';

/** Says that there is new work in the database, so that processors need not wait for their next look. */
@Injectable()
export class WorkSignals {
  readonly announced = new Subject<WorkKind>();

  announce(kind: WorkKind): void {
    this.announced.next(kind);
  }
}
