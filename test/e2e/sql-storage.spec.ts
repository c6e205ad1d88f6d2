import { describeSqlStorage } from '../support/sql-storage';

describe('sql on SQLite', () => describeSqlStorage(async () => undefined));
