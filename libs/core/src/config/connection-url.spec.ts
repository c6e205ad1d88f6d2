import { databaseTarget } from './connection-url';

describe('databaseTarget', () => {
  it.each([
    [undefined, { dialect: 'sqlite', file: '/state/margay.sqlite' }],
    ['sqlite:////var/lib/ck.db', { dialect: 'sqlite', file: '/var/lib/ck.db' }],
    [
      'mysql+pymysql://ck:a#b?c/d@db/rating?charset=utf8',
      { host: 'db', port: 3306, password: 'a#b?c/d', database: 'rating' },
    ],
    ['mysql://ck:p%40ss@[::1]:3307/rating', { host: '::1', port: 3307, user: 'ck', password: 'p@ss' }],
    [
      'mysql+pymysql://root@/rating?unix_socket=/run/db.sock',
      { host: 'localhost', user: 'root', password: '' },
    ],
  ])('reads %s', (url, expected) => expect(databaseTarget(url, '/state')).toMatchObject(expected));

  it.each(['postgresql://ck:hunter2@db/rating', 'mysql://ck:hunter2@db', 'sqlite://'])(
    'refuses %s without repeating it',
    (url) => {
      expect(() => databaseTarget(url, '/state')).toThrow(/^(?!.*hunter2).*connection must look like/);
    },
  );
});
