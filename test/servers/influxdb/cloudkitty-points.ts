import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { StorageCopy } from '@margay/core';
import { stringifyJson } from '@margay/sdk';
import { MemoryStorage } from '@margay/testkit';
import { influxDriver, openInfluxDriver } from '../../support/stores/influxdb';
import { ALL, bill, HOUR, hourOf, T0 } from '../../support/stores/search/drivers';
import { pythonExecutable, START_TIMEOUT_MS, type InfluxDb } from '../../support/servers';

const PUSH = join(__dirname, '../../fixtures/cloudkitty-influx-push.py');
const SMALL = { flavor: 'small', vcpus: 2, public: true, zone: null };

const HISTORY = [
  hourOf('a', 0, [
    ['v1', '0.1', SMALL],
    ['v2', '0.1', { flavor: 'large "x", y' }],
    ['', '0.1'],
  ]),
  hourOf('a', 1, [['v1', '0.0000001', SMALL]]),
  hourOf('b\\c', 0, [['v3', '123456789.00001', { flavor: '' }]]),
];

export function describeCloudKittyPoints(server: () => InfluxDb): void {
  describe.each(['cloudkitty', 'cloudkitty-17'] as const)('points that %s wrote', (release) => {
    const databases: string[] = [];
    beforeAll(async () => {
      for (let i = 0; i < 5; i++) databases.push(await server().createDatabase());
      const frames = stringifyJson(HISTORY.map(({ frame }) => frame.asDict()));
      await promisify(execFile)(pythonExecutable(release, 'python'), [
        PUSH,
        server().host,
        `${server().port}`,
        frames,
        ...databases,
      ]);
    }, START_TIMEOUT_MS);

    function takeOver() {
      const database = databases.pop();
      return { database, driver: influxDriver({ host: server().host, port: server().port, database }) };
    }

    it('are read and summed exactly, alone and beside new ones', async () => {
      const { driver } = takeOver();
      const model = new MemoryStorage();
      await model.append(HISTORY);
      expect(await bill(driver, ['project_id'])).toEqual(['a: 0.3000001 (4)', 'b\\c: 123456789.00001 (1)']);
      for (const frames of [
        [],
        [
          hourOf('a', 2, [
            ['v1', '0.2', SMALL],
            ['', '1'],
          ]),
        ],
      ]) {
        for (const store of [driver, model]) await store.append(frames);
        for (const key of ['type', 'id', 'flavor', 'vcpus', 'public', 'zone', 'month']) {
          expect(await bill(driver, [key])).toEqual(await bill(model, [key]));
        }
        for (const query of [{}, { scopeIds: ['b\\c'] }, { filters: new Map([['vcpus', ['2']]]) }]) {
          const points = async (store) => {
            const { total, frames } = await store.retrieve({ ...ALL, ...query, offset: 0, limit: 100 });
            const lines = frames.flatMap(({ scopeId, frame }) =>
              frame
                .points('disk')
                .map((point) =>
                  stringifyJson([
                    scopeId,
                    frame.period,
                    point.unit,
                    point.qty,
                    point.price,
                    point.series.key,
                  ]),
                ),
            );
            return [total, ...lines.sort()];
          };
          expect(await points(driver)).toEqual(await points(model));
        }
      }
    });

    it('are converted by a copy, with the same totals', async () => {
      const [{ driver }, target] = [takeOver(), await openInfluxDriver(server())];
      const { months } = await new StorageCopy(driver, target.driver, {
        window: { begin: ALL.begin, end: ALL.end },
        scopeKey: 'project_id',
      }).run();
      expect(months.flatMap(({ differences }) => differences)).toEqual([]);
      expect(await bill(target.driver, ['flavor', 'id'])).toEqual(await bill(driver, ['flavor', 'id']));
    });

    it('are replaced and deleted by scope and period', async () => {
      const { driver } = takeOver();
      await driver.replace([hourOf('a', 0, [['v1', '5', SMALL]])]);
      expect(await bill(driver, ['project_id'])).toEqual(['a: 5.0000001 (2)', 'b\\c: 123456789.00001 (1)']);
      await driver.delete({ scopeIds: ['b\\c'], begin: T0 });
      await driver.delete({ scopeIds: ['a'], begin: T0 + HOUR });
      expect(await bill(driver, ['project_id'])).toEqual(['a: 5 (1)']);
    });

    it('are not counted twice when their period is rated again', async () => {
      const { driver } = takeOver();
      await driver.append([hourOf('a', 1, [['v1', '7', SMALL]])]);
      await driver.append([hourOf('a', 0, [['', '3']])]);
      expect(await bill(driver, ['id'], { scopeIds: ['a'] })).toEqual([
        ': 3 (1)',
        'v1: 7.1 (2)',
        'v2: 0.1 (1)',
      ]);
    });

    it("share their fields with new ones, whatever a label's type, so that dashboards go on", async () => {
      const { driver, database } = takeOver();
      const [before] = await server().query('SHOW FIELD KEYS FROM dataframes', database);
      const later = [2, 24 * 30].map((hour) =>
        hourOf('a', hour, [
          ['v8', '1', { vcpus: '', public: 'no', flavor: 7 }],
          ['v1', '2', SMALL],
        ]),
      );
      await driver.append(later);
      expect(await bill(driver, ['vcpus'], { begin: T0 + 2 * HOUR })).toEqual(['2: 4 (2)', ': 2 (2)']);

      const [after] = await server().query('SHOW FIELD KEYS FROM dataframes', database);
      expect(after.values).toEqual(expect.arrayContaining(before.values));
      const panel = `SELECT qty, price, unit, flavor, vcpus, groupby, metadata, __ck_collect_period FROM dataframes
        WHERE project_id = 'a' AND type = 'disk' AND id = 'v1' AND time <= '2026-03-01T02:00:00Z'`;
      const [{ values }] = await server().query(panel, database);
      const rest = ['GiB', 'small', 2, 'project_id|id', 'flavor|vcpus|public|zone', 3600];
      expect(values.map((row) => row.slice(1))).toEqual([0.1, 1e-7, 2].map((price) => [1, price, ...rest]));
    });
  });
}
