import { randomUUID } from 'node:crypto';
import { ConflictError, InvalidInputError, NotFoundError, type Database } from '@margay/sdk';
import { CATALOG_TABLE } from './tables';

export type EntryKind = 'service' | 'field' | 'group';

export interface Entry {
  readonly id: string;
  readonly name: string;
  /** A field's service; empty for services and groups. */
  readonly parent_id: string;
}

const TITLES = { service: 'Service', field: 'Field', group: 'Group' };

/** The services, fields and groups that rules hang from. Write only inside `revisions.change`. */
export class Catalog {
  constructor(private readonly database: Database) {}

  list(kind: EntryKind, parentId = ''): Promise<Entry[]> {
    return this.select('kind = ? AND parent_id = ?', [kind, parentId]);
  }

  async find(kind: EntryKind, id: string): Promise<Entry | undefined> {
    return (await this.select('id = ? AND kind = ?', [id, kind]))[0];
  }

  /** The entry that a request is about. */
  async get(kind: EntryKind, id: string): Promise<Entry> {
    const entry = await this.find(kind, id);
    if (!entry) throw new NotFoundError(noSuch(kind, id));
    return entry;
  }

  /** An entry that a request refers to. */
  async referenced(kind: EntryKind, id: string): Promise<Entry> {
    const entry = await this.find(kind, id);
    if (!entry) throw new InvalidInputError(noSuch(kind, id));
    return entry;
  }

  async create(kind: EntryKind, name: string, parentId = '', id: string = randomUUID()): Promise<Entry> {
    if (kind === 'field') await this.referenced('service', parentId);
    const twin = await this.named(kind, name, parentId);
    if (twin) throw new ConflictError(`${TITLES[kind]} ${name} already exists (UUID: ${twin.id})`);
    await this.database.execute(
      `INSERT INTO ${CATALOG_TABLE} (id, kind, parent_id, name) VALUES (?, ?, ?, ?)`,
      [id, kind, parentId, name],
    );
    return { id, name, parent_id: parentId };
  }

  /** The entry of that name, created if there is none. */
  async ensure(kind: EntryKind, name: string, parentId = ''): Promise<Entry> {
    return (await this.named(kind, name, parentId)) ?? this.create(kind, name, parentId);
  }

  /** Removes an entry, and a service's fields with it. */
  async remove(id: string): Promise<void> {
    await this.database.execute(`DELETE FROM ${CATALOG_TABLE} WHERE id = ? OR parent_id = ?`, [id, id]);
  }

  async named(kind: EntryKind, name: string, parentId = ''): Promise<Entry | undefined> {
    return (await this.select('kind = ? AND parent_id = ? AND name = ?', [kind, parentId, name]))[0];
  }

  private select(condition: string, parameters: readonly string[]): Promise<Entry[]> {
    return this.database.query<Entry>(
      `SELECT id, name, parent_id FROM ${CATALOG_TABLE} WHERE ${condition} ORDER BY seq`,
      parameters,
    );
  }
}

function noSuch(kind: EntryKind, id: string): string {
  return kind === 'field' ? `No such field: ${id}` : `No such ${kind}: None (UUID: ${id})`;
}
