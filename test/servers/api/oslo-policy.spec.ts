import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import fc from 'fast-check';
import { ROUTE_POLICIES } from '../../../apps/api/src/features';
import { BASE_RULES } from '../../../apps/api/src/policy/base-rules';
import { Policy } from '../../../apps/api/src/policy/policy';
import { readOverrides } from '../../../apps/api/src/policy/policy-files';
import { scratchFolders } from '../../support/scratch';
import { pythonExecutable } from '../../support/servers';

const folder = scratchFolders();

const CHECKS = [
  '@',
  '!',
  'role:Admin',
  'role:reader',
  'is_admin:True',
  'is_admin_project:True',
  'project_id:%(project_id)s',
  "'p':%(project_id)s",
  'rule:project_member_api',
];
const { rule } = fc.letrec((tie) => ({
  rule: fc.oneof(
    { maxDepth: 4 },
    fc.constantFrom(...CHECKS),
    fc.tuple(tie('rule'), fc.constantFrom('and', 'or', 'OR'), tie('rule')).map((words) => words.join(' ')),
    fc.tuple(fc.constantFrom('', 'not '), tie('rule')).map(([not, inner]) => `${not}(${inner})`),
    fc.constantFrom(...CHECKS).map((check) => `not ${check}`),
  ),
}));
const generated = Object.fromEntries(
  fc.sample(rule, { seed: 1, numRuns: 150 }).map((text, index) => [`rule${index}`, text]),
);

const questions = [[], ['guest'], ['reader'], ['member', 'reader'], ['admin']].flatMap((roles) =>
  ['p', 'q'].flatMap((project_id) =>
    [true, false].map((is_admin_project) => [
      { roles, project_id: 'p', is_admin: roles.includes('admin'), is_admin_project },
      { project_id },
    ]),
  ),
);

it("decides as oslo.policy does with CloudKitty's defaults, a site's overrides and generated rules", () => {
  const overrides = [
    {},
    { admin_or_owner: 'role:guest' },
    { project_reader_api: '!' },
    { context_is_admin: 'role:member' },
    generated,
  ];
  const cases = overrides.flatMap((rules) =>
    // Under the legacy defaults CloudKitty overlooks a redefined admin_or_owner, and Margay does not.
    ('admin_or_owner' in rules ? [false] : [true, false]).map((legacy) => ({
      legacy,
      questions,
      file: join(folder({ 'policy.yaml': JSON.stringify(rules) }), 'policy.yaml'),
    })),
  );
  const output = execFileSync(pythonExecutable('cloudkitty', 'python'), [join(__dirname, 'oslo-policy.py')], {
    input: JSON.stringify(cases),
  });
  const theirs = JSON.parse(output.toString());

  const ours = cases.map(({ file, legacy }, index) => {
    const policy = new Policy([...BASE_RULES, ...ROUTE_POLICIES], readOverrides([file]), legacy);
    const decide = (name) => questions.map(([caller, target]) => policy.allows(name, caller, target));
    return Object.fromEntries(Object.keys(theirs[index]).map((name) => [name, decide(name)]));
  });
  expect(theirs[0]).toHaveProperty(['summary:get_summary']);
  expect(ours).toEqual(theirs);
});
