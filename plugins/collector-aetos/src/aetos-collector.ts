import { joinUrl } from '@margay/http-client';
import { hasRole, KeystoneSession } from '@margay/keystone';
import { PrometheusCollector, type PrometheusEndpoint } from '@margay/prometheus';
import type { PluginContext } from '@margay/sdk';
import type { Options } from './options';

type Method<Name extends 'collect' | 'collectBatch' | 'vouch'> = PrometheusCollector[Name];

/** The Prometheus collector, on the API that Keystone's catalog lists as `metric-storage`. */
export class AetosCollector extends PrometheusCollector {
  private readonly session: KeystoneSession;
  private readonly roles: readonly string[];

  constructor(options: Options, context: PluginContext) {
    const session = new KeystoneSession(options, 'Aetos');
    super(endpointOf(session, options), context);
    this.session = session;
    this.roles = options.all_projects_roles;
  }

  override async collect(request: Parameters<Method<'collect'>>[0]): ReturnType<Method<'collect'>> {
    await this.checkReach([request.scopeId]);
    return super.collect(request);
  }

  override async collectBatch(
    request: Parameters<Method<'collectBatch'>>[0],
  ): ReturnType<Method<'collectBatch'>> {
    await this.checkReach(request.scopeIds);
    return super.collectBatch(request);
  }

  override async vouch(request: Parameters<Method<'vouch'>>[0]): ReturnType<Method<'vouch'>> {
    const seesAll = hasRole(await this.session.token(), this.roles);
    if (seesAll || request.metric.extraArgs.witness !== undefined) return super.vouch(request);
    const advice =
      "Aetos shows this user only its own project, and so not 'up'. Name a series of that project in extra_args.witness.";
    return { witnessed: false, advice };
  }

  /** Aetos narrows any other user's query to that user's project, and does not say so. */
  private async checkReach(scopeIds: readonly string[]): Promise<void> {
    const token = await this.session.token();
    if (hasRole(token, this.roles) || scopeIds.every((id) => id === token.projectId)) return;
    throw new Error(
      `Aetos would show user ${token.userName} only its own project, since it has none of the roles ` +
        `${this.roles.join(', ')}: grant one, or set all_projects_roles to match the policy of Aetos`,
    );
  }
}

function endpointOf(session: KeystoneSession, options: Options): PrometheusEndpoint {
  const query = { type: 'metric-storage', interface: options.interface, region: options.region_name };
  return {
    service: 'Aetos',
    async send(path, request) {
      const root = (await session.endpoint(query)).replace(/\/api\/v1\/*$/, '');
      return session.request({ ...request, url: joinUrl(root, `api/v1/${path}`) });
    },
    close: () => session.close(),
  };
}
