import { STORAGE_CHECKS } from '@margay/testkit';

import { checkGoldenBill } from '../../support/golden-bill';
import { describeOperatorActions } from '../../support/operator/server-suite';
import { describeHardCases } from '../../support/suites/hard-cases';
import { testSites } from '../../support/margay';
import { stopDrivers } from '../../support/stores/search/drivers';
import { Subject } from '../../support/stores/search/subject';
import { ALL_VERSIONS, startElasticsearch, startOpenSearch } from '../../support/servers';
import { describeCloudKittyDocuments } from './cloudkitty-documents';
import { describeFaults } from './faults';
import { describeLayout } from './layout';
import { describeRoundTrip } from './round-trip';

const USUAL = [
  { backend: 'elasticsearch', major: 8 },
  { backend: 'opensearch', major: 2 },
] as const;
const OTHERS = [
  { backend: 'elasticsearch', major: 7 },
  { backend: 'opensearch', major: 3 },
] as const;

const makeSite = testSites();

describe.each([...USUAL, ...(ALL_VERSIONS ? OTHERS : [])])('$backend $major', ({ backend, major }) => {
  const subject = new Subject(backend);

  beforeAll(async () => {
    subject.server = await (backend === 'opensearch'
      ? startOpenSearch({ major })
      : startElasticsearch({ major }));
  });
  afterAll(async () => {
    await stopDrivers();
    await subject.server?.stop();
  });

  describe('conformance', () => {
    for (const { name, run } of STORAGE_CHECKS) it(name, () => run(() => subject.prepared()));
  });
  describe('the whole product', () => {
    const conf = () => ({
      storage: { backend },
      [`storage_${backend}`]: { host: subject.server.url, index_name: subject.newName() },
    });
    it('makes the golden bill', async () => {
      await checkGoldenBill(makeSite, conf());
    });
    describeHardCases(makeSite, async () => conf());
    describeOperatorActions(async () => conf());
    if (backend === 'elasticsearch') describeRoundTrip(subject, makeSite);
  });
  describeLayout(subject);
  describeCloudKittyDocuments(subject);
  describeFaults(subject);
});
