import { START_TIMEOUT_MS } from '../support/servers';
import { startCloud, stopCloud } from './openstack/cloud';
import { stopPlugins } from '../support/suites/collectors';
// The suites are one test file, so that Keystone and Gnocchi start only once.
import './openstack/keystone.suite';
import './openstack/gnocchi.suite';
import './openstack/gnocchi-habits.suite';
import './openstack/monasca.suite';
import './openstack/aetos.suite';
import './openstack/bill.suite';

beforeAll(startCloud, START_TIMEOUT_MS);
afterEach(stopPlugins);
afterAll(stopCloud);
