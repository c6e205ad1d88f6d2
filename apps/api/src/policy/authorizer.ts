import { basename } from 'node:path';
import { messageOf, type Caller, type Logger, type PolicyRule } from '@margay/sdk';
import type { Identity } from './identity';
import type { ApiSettings } from '../settings';
import { ADMIN_RULE, FINANCE_RULE } from './base-rules';
import { Policy, type Credentials } from './policy';
import { findPolicyFiles, readOverrides, stampOf } from './policy-files';

const RECHECK_MS = 1000;

/** Applies the policy, and follows changes to its files. Without authentication it allows everything. */
export class Authorizer {
  private readonly identities = new WeakMap<Caller, Identity>();
  private policy: Policy;
  private stamp: string;
  private checkedAt = performance.now();

  constructor(
    readonly rules: readonly PolicyRule[],
    private readonly settings: ApiSettings,
    private readonly logger: Pick<Logger, 'warn' | 'error'>,
  ) {
    const files = findPolicyFiles(settings);
    this.stamp = stampOf(files);
    this.policy = this.load(files);
    const { policy_file } = settings.policy;
    if (policy_file && !files[0]?.endsWith(basename(policy_file))) {
      logger.warn({}, `[oslo_policy] policy_file: there is no ${policy_file}, so the default rules apply`);
    }
  }

  callerOf(identity: Identity): Caller {
    const { userId, projectId, roles, accountId = null } = identity;
    const isAdmin = this.holds(ADMIN_RULE, identity, false, projectId);
    const isFinance = this.holds(FINANCE_RULE, identity, isAdmin, projectId);
    const caller = { userId, projectId, roles, isAdmin, isFinance, accountId };
    this.identities.set(caller, identity);
    return caller;
  }

  /** All that is known of a caller whom {@link callerOf} made. Routes are given only a part. */
  identityOf(caller: Caller): Identity {
    const identity = this.identities.get(caller);
    if (!identity) throw new Error('the caller did not come from a request');
    return identity;
  }

  allows(rule: string, caller: Caller, project = caller.projectId): boolean {
    const identity = this.identityOf(caller);
    if (this.settings.policy.enforce_scope && (identity.system || identity.domainId)) return false;
    return this.holds(rule, identity, caller.isAdmin, project);
  }

  private holds(rule: string, identity: Identity, isAdmin: boolean, project: string | null): boolean {
    if (this.settings.strategy === 'noauth') return true;
    const target = { project_id: project, tenant_id: project, user_id: identity.userId };
    return this.current().allows(rule, credentialsOf(identity, isAdmin), target);
  }

  private current(): Policy {
    if (performance.now() - this.checkedAt < RECHECK_MS) return this.policy;
    this.checkedAt = performance.now();
    try {
      const files = findPolicyFiles(this.settings);
      const previous = this.stamp;
      this.stamp = stampOf(files);
      if (this.stamp !== previous) this.policy = this.load(files);
    } catch (error) {
      this.logger.error({}, `the previous policy stays in force: ${messageOf(error)}`);
    }
    return this.policy;
  }

  private load(files: readonly string[]): Policy {
    const policy = new Policy(this.rules, readOverrides(files), !this.settings.policy.enforce_new_defaults);
    for (const warning of policy.warnings) this.logger.warn({}, warning);
    return policy;
  }
}

function credentialsOf(identity: Identity, isAdmin: boolean): Credentials {
  return {
    roles: identity.roles,
    user_id: identity.userId,
    user_domain_id: identity.userDomainId,
    project_id: identity.projectId,
    project_name: identity.projectName,
    project_domain_id: identity.projectDomainId,
    // Policy files from before projects had that name.
    tenant: identity.projectId,
    tenant_id: identity.projectId,
    domain_id: identity.domainId,
    system_scope: identity.system ? 'all' : null,
    is_admin: isAdmin,
    is_finance_token: identity.finance ?? false,
    is_account_token: Boolean(identity.accountId),
    is_admin_project: identity.isAdminProject ?? true,
  };
}
