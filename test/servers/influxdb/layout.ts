import { DataFrame, DataPoint, Decimal, type DataPointInput, type StorageDriver } from '@margay/sdk';
import fc from 'fast-check';
import { influxDriver } from '../../support/stores/influxdb';
import { ALL, bill, HOUR, T0 } from '../../support/stores/search/drivers';
import type { InfluxDb } from '../../support/servers';

const LONG = 'x'.repeat(300);

function frameOf(...points: Partial<DataPointInput>[]) {
  const whole = points.map(
    (point) => new DataPoint({ unit: 'GiB', qty: 1, groupby: { project_id: 'a', id: 'v' }, ...point }),
  );
  return { scopeId: 'a', frame: new DataFrame({ begin: T0, end: T0 + HOUR }, [['disk', whole]]) };
}

async function pointsOf(driver: StorageDriver) {
  const { frames } = await driver.retrieve({ ...ALL, offset: 0, limit: 100 });
  return frames
    .flatMap(({ frame }) => frame.points('disk'))
    .map(({ qty, price, metadata, description }) => [`${qty} ${price}`, { ...metadata }, description]);
}

export function describeLayout(server: () => InfluxDb): void {
  async function open() {
    const database = await server().createDatabase();
    return { database, driver: influxDriver({ host: server().host, port: server().port, database }) };
  }

  it('gives an ordinary point three fields more than CloudKitty does', async () => {
    const { database, driver } = await open();
    await driver.append([frameOf({ price: '0.25', metadata: { tier: 'fast, safe' } })]);
    const [{ tags, columns }] = await server().query('SELECT * FROM dataframes GROUP BY *', database);
    expect(tags).toEqual({ __mg_variant: '{"tier":"fast, safe"}', id: 'v', project_id: 'a', type: 'disk' });
    expect(columns.filter((name) => name.startsWith('__mg'))).toEqual(['__mg_form', '__mg_p1', '__mg_q1']);
  });

  it('reads format 1, and overwrites its points in place', async () => {
    const { database, driver } = await open();
    const rest = `unit="GiB",groupby="project_id|id",metadata="tier",__ck_collect_period=3600i ${T0}`;
    const lines = [
      'dataframes,__mg_variant={"tier":"a\\ b"},id=v,project_id=a,type=disk tier="a b",description="left over",' +
        `qty=2,price=0.5,__mg_form=0i,__mg_q1=2000000i,__mg_p1=500000i,__mg_q0=7i,__mg_p2=7i,${rest}`,
      `dataframes,__mg_variant=M3LvxGjg8PsqLjqu,id=v,project_id=a,type=disk tier="${LONG}",description="Disk",` +
        `__mg_details="[{},{\\"tier\\":\\"${LONG}\\"}]",qty=3000000,price=1e-18,__mg_form=7i,` +
        `__mg_q0=0i,__mg_q1=0i,__mg_q2=3i,__mg_p0=1i,__mg_p1=0i,__mg_p2=0i,${rest}`,
    ];
    await server().write(database, lines.join('\n'), 's');
    expect(await pointsOf(driver)).toEqual([
      ['2 0.5', { tier: 'a b' }, undefined],
      ['3000000 0.000000000000000001', { tier: LONG }, 'Disk'],
    ]);
    expect(await bill(driver, ['tier'])).toEqual(['a b: 0.5 (1)', `${LONG}: 0.000000000000000001 (1)`]);
    await driver.append([
      frameOf({ price: 1, metadata: { tier: 'a b' } }, { price: 2, metadata: { tier: LONG } }),
    ]);
    expect(await bill(driver)).toEqual([': 3 (2)']);
  });

  it('never counts a field that an overwritten point left behind', async () => {
    const { driver } = await open();
    const limb = fc.constantFrom('000000000000', '000000000001', '999999999999');
    const amount = fc
      .tuple(fc.constantFrom('', '-'), limb, limb, limb)
      .map((parts) => new Decimal(`${parts.join('')}e-18`).plus(0));
    const description = fc.constantFrom(undefined, '', 'Disk');
    const property = fc.asyncProperty(amount, amount, description, async (qty, price, description) => {
      await driver.append([frameOf({ qty, price, description })]);
      expect(await pointsOf(driver)).toEqual([[`${qty} ${price}`, {}, description]]);
      const [total] = await driver.total({ ...ALL, groupby: [], byPeriod: true, maxGroups: 1 });
      expect(`${total.qty} ${total.price}`).toBe(`${qty} ${price}`);
    });
    await fc.assert(property, { seed: 7, numRuns: 60, endOnFailure: true });
  });
}
