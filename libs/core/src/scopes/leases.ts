import { hostname } from 'node:os';
import { Injectable } from '@nestjs/common';
import { StateDatabase } from '../database/state-database';
import { StuckRows } from '../database/stuck-rows';
import { Site } from '../site/site';
import { ScopeTable } from './scope-table';

/** The exclusive right to write some scopes' periods. Its id is the fencing number, and is never reused. */
export interface Lease {
  readonly id: number;
}

export class LeaseLostError extends Error {
  constructor({ id }: Lease) {
    super(`lease ${id} ran out, and its scopes were given to another processor`);
  }
}

@Injectable()
export class Leases {
  readonly durationMs: number;
  private readonly stuck: StuckRows<number>;

  constructor(
    site: Site,
    private readonly database: StateDatabase,
    private readonly scopes: ScopeTable,
  ) {
    this.durationMs = site.settings.orchestrator.lease_seconds * 1000;
    this.stuck = new StuckRows(database, 'margay_lease', 'id');
  }

  /** Leases those of the scopes that are still free. */
  acquire(scopeIds: readonly string[]): Promise<Lease> {
    return this.database.transaction(async () => {
      const id = await this.database.insert('INSERT INTO margay_lease (holder, expires_at) VALUES (?, ?)', [
        `${hostname()}:${process.pid}`,
        await this.expiry(),
      ]);
      await this.scopes.lease(scopeIds, id);
      return { id };
    });
  }

  /** Runs `work` in a transaction during which the lease cannot be taken away, or rejects if it is gone. */
  holding<T>(lease: Lease, work: () => Promise<T>): Promise<T> {
    return this.database.transaction(async () => {
      if (!(await this.renew(lease))) throw new LeaseLostError(lease);
      return work();
    });
  }

  /** Renews the lease until the returned function is called. */
  keepAlive(lease: Lease, onLost: (error: LeaseLostError) => void): () => void {
    let renewing = false;
    const timer = setInterval(() => {
      if (renewing) return;
      renewing = true;
      this.renew(lease)
        .then((held) => held || onLost(new LeaseLostError(lease)))
        // With the database out of reach, the next `holding` decides.
        .catch(() => undefined)
        .finally(() => (renewing = false));
    }, this.durationMs / 3);
    return () => clearInterval(timer);
  }

  release({ id }: Lease): Promise<void> {
    return this.database.transaction(async () => {
      if ((await this.database.execute('DELETE FROM margay_lease WHERE id = ?', [id])) > 0)
        await this.scopes.free(id);
    });
  }

  /** Frees the scopes of processors that have been silent for too long. Rows that are locked wait for a later call. */
  async releaseExpired(): Promise<void> {
    const now = await this.database.clock();
    const expired = await this.database.query<Lease>('SELECT id FROM margay_lease WHERE expires_at < ?', [
      now,
    ]);
    const stuck = await this.stuck.among(expired.map(({ id }) => id));
    for (const { id } of expired.filter(({ id }) => !stuck.includes(id)))
      await this.database.execute('DELETE FROM margay_lease WHERE id = ? AND expires_at < ?', [id, now]);
    await this.scopes.freeAbandoned();
  }

  async count(): Promise<number> {
    return (await this.database.query('SELECT id FROM margay_lease')).length;
  }

  private async renew({ id }: Lease): Promise<boolean> {
    const sql = 'UPDATE margay_lease SET expires_at = ? WHERE id = ?';
    return (await this.database.execute(sql, [await this.expiry(), id])) === 1;
  }

  private async expiry(): Promise<number> {
    return (await this.database.clock()) + this.durationMs;
  }
}
