import { jsonRequests } from './http';
import { LOOPBACK } from './loopback';
import { answers } from './ports';
import { Sandbox } from './sandbox';

/** The `influxd` of an InfluxDB 2. No package has one, so without it a stand-in is used. */
export const INFLUXD_2 = process.env.MARGAY_TEST_INFLUXD_2;

export interface InfluxDb2 {
  readonly url: string;
  /** Gives a token that may only read and write the new bucket. */
  createBucket(name: string, retentionSeconds?: number): Promise<string>;
  /** Makes the bucket the default mapping of a database. */
  map(database: string, bucket: string): Promise<void>;
  stop(): unknown;
}

export function startInfluxDb2(command: string, token: string, org: string): Promise<InfluxDb2> {
  return Sandbox.open('influxdb-2', async (sandbox) => {
    const address = `${LOOPBACK}:${await sandbox.port()}`;
    const url = `http://${address}`;
    const control = await sandbox.daemon({
      name: 'influxdb-2',
      command,
      args: [
        ...['--http-bind-address', address, '--reporting-disabled', '--ui-disabled'],
        // It ignores HOME, and would keep its files in the user's own folder.
        ...['bolt', 'sqlite', 'engine'].flatMap((name) => [`--${name}-path`, sandbox.path(name)]),
      ],
      ready: () => answers(`${url}/ready`),
    });
    const request = jsonRequests(`${url}/api/v2`, () => ({ authorization: `Token ${token}` }));
    const setup = { username: 'admin', password: 'for-tests', org, bucket: 'first', token };
    const orgID = (await request<{ org: { id: string } }>('POST', '/setup', setup)).org.id;
    const ids = new Map<string, string>();
    return {
      ...control,
      url,
      async createBucket(name, everySeconds = 0) {
        const bucket = { orgID, name, retentionRules: [{ type: 'expire', everySeconds }] };
        const { id } = await request<{ id: string }>('POST', '/buckets', bucket);
        ids.set(name, id);
        const permissions = ['read', 'write'].map((action) => ({
          action,
          resource: { type: 'buckets', id, orgID },
        }));
        return (await request<{ token: string }>('POST', '/authorizations', { orgID, permissions })).token;
      },
      async map(database, bucket) {
        const mapping = {
          orgID,
          bucketID: ids.get(bucket),
          database,
          retention_policy: 'margay',
          default: true,
        };
        await request('POST', '/dbrps', mapping);
      },
    };
  });
}
