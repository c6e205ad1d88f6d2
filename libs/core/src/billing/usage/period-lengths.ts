import type { Period } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { ChangeLog } from '../../charges/change-log';
import { grouped } from '../../common/grouped';
import { PeriodHistory } from '../../scopes/period-history';

export interface Stretch extends Period {
  readonly scopes: readonly string[];
  /** Of each period, in seconds. Null where only the points themselves know it. */
  readonly length: number | null;
}

@Injectable()
export class PeriodLengths {
  constructor(
    private readonly history: PeriodHistory,
    private readonly changes: ChangeLog,
  ) {}

  /** Divides the scopes by the one length that their periods have in the window. */
  async partition({ begin, end }: Period, scopeIds: readonly string[]): Promise<Stretch[]> {
    const timelines = await this.history.timelines(scopeIds);
    // Pushed points may have periods of any length.
    const written = await this.changes.periodLengths({ begin, end }, scopeIds);
    const lengthOf = (scope: string) => {
      const rated = timelines.get(scope)?.spansIn({ begin, end }) ?? [];
      const lengths = new Set([...rated.map(({ length }) => length), ...(written.get(scope) ?? [])]);
      return lengths.size === 1 && rated[0] && !rated[0].inferred ? rated[0].length : null;
    };
    return [...grouped(scopeIds, lengthOf)].map(([length, scopes]) => ({ begin, end, length, scopes }));
  }
}
