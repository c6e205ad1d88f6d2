import { describeSqlStorage } from '../support/stores/sql-storage';

describe('sql on SQLite', () => describeSqlStorage(async () => undefined));
