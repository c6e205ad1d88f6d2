import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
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

describe("a MySQL URL's options", () => {
  const read = (query: string) => databaseTarget(`mysql+pymysql://ck:hunter2@db/rating?${query}`, '');

  it.each([
    ['charset=utf8', 'preferred'],
    ['unix_socket=/run/db.sock', 'off'],
    ['ssl_disabled=True', 'off'],
    ['ssl_mode=DISABLED', 'off'],
    ['ssl_verify_cert=false', 'preferred'],
    ['ssl=true', { verify: 'identity', authorities: [] }],
    ['client_flag=2048', { verify: 'identity' }],
    ['ssl_ca=/a&ssl_capath=/b', { verify: 'identity', authorities: ['/a', '/b'] }],
    ['ssl_ca=/a&ssl_check_hostname=False', { verify: 'chain' }],
    ['ssl_ca=/a&ssl_verify_cert=false', { verify: 'none' }],
    ['ssl_verify_cert=true', { verify: 'chain', authorities: [] }],
    ['ssl_verify_cert=true&ssl_verify_identity=true', { verify: 'identity' }],
    ['ssl_mode=REQUIRED', { verify: 'none' }],
    ['ssl_mode=REQUIRED&ssl_ca=/a', { verify: 'chain' }],
    ['ssl_mode=verify_identity', { verify: 'identity' }],
    ['ssl_cert=/c&ssl_key=/k&ssl_key_password=p', { certFile: '/c', keyFile: '/k', passphrase: 'p' }],
  ])('give %s the protection that it asks for', (query, tls) => {
    expect(read(query)).toMatchObject({ tls, warnings: [] });
  });

  it.each([
    ['sslmode=require', 'sslmode is about TLS, and Margay cannot honour it; did you mean ssl_mode?'],
    ['ssl_crl=/crl.pem', 'ssl_crl is about TLS'],
    ['ssl_verify_cert=hunter2', 'ssl_verify_cert must be true or false'],
    ['ssl_ca=/a&ssl_disabled=1', 'one option asks for TLS and another turns it off'],
    ['read_default_file=/absent/my.cnf', '/absent/my.cnf: cannot be read'],
  ])('are refused for %s', (query, reason) => {
    expect(() => read(query)).toThrow(reason);
    expect(() => read(query)).not.toThrow('hunter2');
  });

  it('are each honoured or reported', () => {
    expect(read('charset=utf8&connect_timeout=3&read_timeout=7&conect_timeout=1')).toMatchObject({
      connectSeconds: 3,
      statementSeconds: 7,
      unused: ['charset'],
      warnings: [expect.stringMatching(/conect_timeout is not a known option.*did you mean connect_timeout/)],
    });
  });

  it('are completed from one group of an option file', () => {
    const folder = mkdtempSync(join(tmpdir(), 'margay-cnf-'));
    const file = join(folder, 'my.cnf');
    const lines = [
      '[client]',
      'ssl=0  # a note',
      'unix_socket=/a#b',
      '[site]',
      '# a note',
      'user = other',
      'port = 3307 # a note',
      'bind-address=::1',
    ];
    writeFileSync(
      file,
      [...lines, 'ssl-ca = "/a b.pem" # a "note"', '!includedir /etc/my.cnf.d'].join('\r\n'),
    );
    try {
      expect(read(`read_default_file=${file}`)).toMatchObject({ tls: 'off', port: 3306, socket: '/a#b' });
      expect(read(`read_default_file=${file}&read_default_group=site`)).toMatchObject({
        user: 'ck',
        port: 3307,
        bindAddress: '::1',
        tls: { verify: 'identity', authorities: ['/a b.pem'] },
        warnings: [],
      });
    } finally {
      rmSync(folder, { recursive: true });
    }
  });
});
