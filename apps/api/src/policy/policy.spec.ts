import { BASE_RULES } from './base-rules';
import { Policy } from './policy';

const policyOf = (rules, legacy = false) =>
  new Policy(
    BASE_RULES,
    new Map(Object.entries(rules).map(([name, rule]) => [name, { rule, file: 'policy.yaml' }])),
    legacy,
  );
const member = {
  roles: ['Member', 'reader'],
  project_id: 'p',
  user_id: 'u',
  is_admin: false,
  is_admin_project: true,
};

describe('the rule language', () => {
  it.each([
    ['', true],
    ['@', true],
    ['!', false],
    ['role:member', true],
    ['role:admin', false],
    ['not role:admin', true],
    ['NOT not role:admin', false],
    ['role:reader or role:admin and !', true],
    ['(role:reader or role:admin) and !', false],
    ['not role:reader or role:member', true],
    ['((role:reader) AND (project_id:%(project_id)s))', true],
    ['project_id:%(absent)s', false],
    ['project_id:other', false],
    ['is_admin:True', false],
    ['is_admin:False and is_admin_project:True', true],
    ["'p':%(project_id)s", true],
    ['roles:reader', true],
    ['constructor:%(constructor)s', false],
    ['rule:project_reader_api', true],
    [[], true],
    [[['role:admin'], ['role:reader', 'user_id:u']], true],
    [[['role:admin', 'role:reader']], false],
  ])('%j gives %s', (rule, expected) => {
    expect(policyOf({ rule }).allows('rule', member, { project_id: 'p' })).toBe(expected);
  });

  it.each([
    ['role:a and', 'ends where a check should be'],
    ['(role:a', 'lacks a closing bracket'],
    ['role:a role:b', "has 'role:b' where 'and' or 'or' should be"],
    ['admin', "has 'admin' where a check such as role:admin should be"],
    ['https://example.org/check', 'uses a remote check, which is not supported'],
    [null, 'must be text'],
    ['role:a or rule:mine', 'refers to itself'],
  ])('refuses %j', (mine, reason) => {
    expect(() => policyOf({ mine })).toThrow(`policy.yaml: rule 'mine' ${reason}`);
  });

  it('denies, and warns of, a reference to a rule that does not exist', () => {
    const policy = policyOf({ mine: 'rule:admin_requierd' });
    expect(policy.allows('mine', member, {})).toBe(false);
    expect(policy.warnings).toEqual([expect.stringContaining("'admin_requierd', which is not defined")]);
  });
});

describe('the project rules', () => {
  const guest = { ...member, roles: ['guest'] };
  const reads = (policy, credentials, project) =>
    policy.allows('project_reader_or_admin', credentials, { project_id: project });

  it('need the reader role on the project', () => {
    expect([
      reads(policyOf({}), member, 'p'),
      reads(policyOf({}), member, 'q'),
      reads(policyOf({}), guest, 'p'),
    ]).toEqual([true, false, false]);
  });

  it('take any role on the project when the new defaults are off', () => {
    expect([reads(policyOf({}, true), guest, 'p'), reads(policyOf({}, true), guest, 'q')]).toEqual([
      true,
      false,
    ]);
  });

  it.each([null, 'None', ''])('never let a caller without a project own %j', (project) => {
    expect(reads(policyOf({}, true), { roles: [], project_id: null }, project)).toBe(false);
  });

  it('follow a redefined admin_or_owner when the new defaults are off, and otherwise warn of it', () => {
    const admin_or_owner = 'role:auditor';
    expect(reads(policyOf({ admin_or_owner }, true), { roles: ['auditor'] }, 'p')).toBe(true);
    expect(reads(policyOf({ admin_or_owner }, true), guest, 'p')).toBe(false);
    expect(reads(policyOf({ admin_or_owner: 'rule:project_member_or_admin' }, true), member, 'p')).toBe(true);
    expect(policyOf({ admin_or_owner }).warnings).toEqual([expect.stringContaining('has no effect')]);
  });
});
