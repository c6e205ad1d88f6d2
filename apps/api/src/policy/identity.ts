import type { TokenInfo } from '@margay/keystone';

/** Who stands behind a request. */
export interface Identity
  extends
    Pick<TokenInfo, 'userId' | 'userName' | 'projectId' | 'roles'>,
    Partial<
      Pick<
        TokenInfo,
        'projectName' | 'userDomainId' | 'projectDomainId' | 'domainId' | 'system' | 'isAdminProject'
      >
    > {
  /** Only Margay's own tokens carry these two grants. */
  readonly finance?: boolean;
  readonly accountId?: string | null;
}
