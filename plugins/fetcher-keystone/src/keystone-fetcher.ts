import { describeReply } from '@margay/http-client';
import { identityUrl, KeystoneSession } from '@margay/keystone';
import type {
  DescribeRequest,
  Examination,
  Fetcher,
  FetchRequest,
  Finding,
  Logger,
  ScopeDescription,
} from '@margay/sdk';
import { describeProjects, type Project } from './describe-projects';
import type { Options } from './options';

interface Collections {
  projects: Project;
  domains: { id: string; name: string };
  roles: { id: string };
  role_assignments: { scope: { project?: { id: string }; 'OS-INHERIT:inherited_to'?: string } };
}

type Page<Name extends keyof Collections> = Partial<Record<Name, Collections[Name][]>> & {
  links?: { next?: string | null };
  truncated?: boolean;
};

type Query = Readonly<Record<string, string>>;

const RATING_ROLE = 'rating';

/** Lists the projects on which our own user has the role `rating`. */
export class KeystoneFetcher implements Fetcher {
  private readonly session: KeystoneSession;

  constructor(
    private readonly options: Options,
    private readonly logger: Logger,
  ) {
    this.session = new KeystoneSession(options);
  }

  async fetchScopes({ signal }: FetchRequest): Promise<string[]> {
    const { ignore_rating_role, ignore_disabled_tenants } = this.options;
    const projects = ignore_rating_role ? await this.projects({}, signal) : await this.ratedProjects(signal);
    const disabled = new Set(
      ignore_disabled_tenants ? await this.projects({ enabled: 'false' }, signal) : [],
    );
    return [...new Set(projects)].filter((id) => !disabled.has(id));
  }

  async describeScopes({ scopeIds, signal }: DescribeRequest): Promise<ScopeDescription[]> {
    const projects = await this.list('projects', {}, signal);
    return describeProjects(scopeIds, projects, await this.list('domains', {}, signal));
  }

  async diagnose({ scopeIds }: Examination): Promise<Finding[]> {
    if (scopeIds.length > 0 || this.options.ignore_rating_role) return [];
    const { userName } = await this.session.token();
    const grant = `openstack role add --user ${userName} --project PROJECT ${RATING_ROLE}`;
    return [
      {
        severity: 'problem',
        code: 'no-rating-role',
        message: `The user '${userName}' has the role '${RATING_ROLE}' on no project that is to be rated.`,
        advice: `Grant it on each project (${grant}), or set ignore_rating_role.`,
      },
    ];
  }

  async checkHealth(signal: AbortSignal): Promise<void> {
    await this.list('roles', { name: RATING_ROLE }, signal);
  }

  stop(): Promise<void> {
    return this.session.close();
  }

  private async projects(query: Query, signal: AbortSignal): Promise<string[]> {
    return (await this.list('projects', query, signal)).map(({ id }) => id);
  }

  /** As in CloudKitty, only a direct grant counts: not one through a group or a parent. */
  private async ratedProjects(signal: AbortSignal): Promise<string[]> {
    const { userId, userName } = await this.session.token();
    const [role] = await this.list('roles', { name: RATING_ROLE }, signal);
    const grants = role
      ? await this.list('role_assignments', { 'user.id': userId, 'role.id': role.id }, signal)
      : [];
    const projects = grants.flatMap(({ scope }) =>
      scope.project && !scope['OS-INHERIT:inherited_to'] ? [scope.project.id] : [],
    );
    if (projects.length === 0) {
      const advice = 'grant it on the projects to rate, or set ignore_rating_role';
      this.logger.warn({ user: userName }, `The user has the role ${RATING_ROLE} on no project; ${advice}`);
    }
    return projects;
  }

  private async list<Name extends keyof Collections>(
    name: Name,
    query: Query,
    signal: AbortSignal,
  ): Promise<Collections[Name][]> {
    const { interface: side, region_name: region } = this.options;
    const url = identityUrl(await this.session.endpoint({ type: 'identity', interface: side, region }), name);
    const pages: Collections[Name][][] = [];
    let marker: string | undefined;
    for (;;) {
      const reply = await this.session.request({ url, query: { ...query, marker }, signal });
      const page = (
        reply.status === 200 && reply.text.startsWith('{') ? JSON.parse(reply.text) : {}
      ) as Page<Name>;
      const items = page[name];
      if (!Array.isArray(items))
        throw new Error(`Keystone did not list its ${name}: ${describeReply(reply)}`);
      pages.push(items);
      if (!page.links?.next && !page.truncated) return pages.flat();
      // Only the marker is taken: the link may name a host that is not ours to send the token to.
      const next = page.links?.next && new URL(page.links.next, url).searchParams.get('marker');
      if (!next || next === marker) {
        throw new Error(
          `Keystone cut its list of ${name} short and offers no next page: raise its list_limit`,
        );
      }
      marker = next;
    }
  }
}
