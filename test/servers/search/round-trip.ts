import {
  createGoldenRules,
  expectGoldenPoints,
  GOLDEN_UNTIL,
  GOLDEN_USAGE,
  goldenSite,
  withApi,
  withPrometheus,
  type SiteMaker,
} from '../../support/golden-bill';
import { hourOf } from '../../support/stores/search/drivers';
import type { Subject } from '../../support/stores/search/subject';
import { startInfluxDb } from '../../support/servers';

/** Every digit that an amount may have, equal points, and labels that each store treats specially. */
const PUSHED = [
  hourOf('end\\', 0, [
    ['v', '999999999999999999.999999999999999999', { type: 'x', time: '', price: 1, on: true, zone: null }],
    ['', '-0.000000000000000001', { note: 'two\nlines, "quoted" 😀' }],
    ['twin', '0.1'],
    ['twin', '0.1'],
  ]),
  hourOf(null, 1, [['v', '0.333333333333333333']]),
];

export function describeRoundTrip(subject: Subject, makeSite: SiteMaker): void {
  it(`copies from sql to InfluxDB to ${subject.backend} and back to sql, and changes no digit`, async () => {
    const { site, original } = await withPrometheus(GOLDEN_USAGE, (prometheus) => {
      const site = goldenSite(makeSite, prometheus.apiUrl);
      return withApi(site, {}, async (api) => {
        await createGoldenRules(api);
        await site.rate(GOLDEN_UNTIL);
        await api.ok('POST', '/v2/dataframes', { dataframes: PUSHED.map(({ frame }) => frame.asDict()) });
        return { site, original: await api.points() };
      });
    });
    expectGoldenPoints(original.slice(5));

    const influx = await startInfluxDb();
    try {
      site.write({ 'new.conf': '[DEFAULT]\nstate_path = new\n' }).configure({
        storage_influxdb: { host: influx.host, port: influx.port },
        [`storage_${subject.backend}`]: { host: subject.server.url, index_name: subject.newName() },
      });
      const steps = [
        ['--to', 'influxdb'],
        ['--from', 'influxdb', '--to', subject.backend],
        ['--from', subject.backend, '--to', 'sql', '--to-config-file', 'new.conf'],
      ];
      for (const step of steps) {
        const { stdout } = await site.ok(['storage', 'copy', '--json', ...step]);
        expect(JSON.parse(stdout)).toMatchObject({ copied: 295, equal: true });
      }
    } finally {
      await influx.stop();
    }
    expect(await withApi(site, { DEFAULT: { state_path: 'new' } }, (api) => api.points())).toEqual(original);
  });
}
