import type { Finding } from '@margay/sdk';
import type { TestSite } from '../margay';

export interface Diagnosis {
  readonly code: number | null;
  readonly findings: readonly (Finding & { subject: string })[];
}

/** Runs `margay doctor` on the two days from 2026-11-02. */
export async function diagnose(site: TestSite): Promise<Diagnosis> {
  const { code, stdout, stderr } = await site.run(['doctor', '--json', '--end', '2026-11-04']);
  if (stdout === '') throw new Error(`the doctor printed nothing:\n${stderr}`);
  return { code, findings: JSON.parse(stdout).findings };
}

/** A planted fault: the code and subject of its finding, and what the message and advice must say. */
export type Planted = readonly [code: string, subject: string, text: RegExp];

export function expectFinding({ findings }: Diagnosis, [code, subject, text]: Planted) {
  const told = findings.map((finding) => [
    finding.code,
    finding.subject,
    `${finding.message} ${finding.advice}`,
  ]);
  expect(told).toContainEqual([code, subject, expect.stringMatching(text)]);
}

/** One run of the doctor, and a test for each fault that was planted in the site. */
export function describeFaults(
  title: string,
  plant: () => TestSite | Promise<TestSite>,
  faults: readonly Planted[],
) {
  describe(title, () => {
    let diagnosis: Diagnosis;
    beforeAll(async () => {
      diagnosis = await diagnose(await plant());
    });
    test.each(faults)('%s in %s: %s', (...fault) => expectFinding(diagnosis, fault));
    test('the exit code is 1', () => expect(diagnosis.code).toBe(1));
  });
}
