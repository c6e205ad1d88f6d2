import {
  ApiTokens,
  HostModule,
  PluginRegistry,
  PluginsModule,
  type HostLogger,
  type Site,
} from '@margay/core';
import { Module, type DynamicModule, type OnModuleInit } from '@nestjs/common';
import { ModuleRef } from '@nestjs/core';
import { Authenticator } from './http/authenticator';
import { KeystoneAuthenticator } from './auth/keystone-authenticator';
import { NoAuthenticator } from './auth/no-authenticator';
import { TokenAuthenticator } from './auth/token-authenticator';
import { FEATURES } from './features';
import { Admission } from './http/admission';
import { Dispatcher } from './http/dispatcher';
import { Responder } from './http/responder';
import { Router } from './http/router';
import { MonitoringRoutes, WITH_PROCESSOR } from './monitoring/monitoring.routes';
import { openApiRoute } from './openapi/openapi-route';
import { Authorizer } from './policy/authorizer';
import { ApiSettings } from './settings';
import { topLevelRoutes } from './top-level-routes';

const ROUTE_PROVIDERS = FEATURES.flatMap(({ routes }) => routes);

/** The host, with its own routes and its plugins' on one server. */
@Module({})
export class ApiModule implements OnModuleInit {
  constructor(
    private readonly providers: ModuleRef,
    private readonly plugins: PluginRegistry,
    private readonly settings: ApiSettings,
    private readonly authorizer: Authorizer,
    private readonly router: Router,
    private readonly monitoring: MonitoringRoutes,
  ) {}

  static forSite(
    site: Site,
    logger: HostLogger,
    settings: ApiSettings,
    authorizer: Authorizer,
    withProcessor: boolean,
  ): DynamicModule {
    const authenticatorOf = (tokens: ApiTokens): Authenticator => {
      if (settings.strategy === 'keystone') return new KeystoneAuthenticator(settings.keystone, logger);
      return settings.strategy === 'token' ? new TokenAuthenticator(tokens) : new NoAuthenticator();
    };
    return {
      module: ApiModule,
      imports: [
        HostModule.forSite(site, logger),
        PluginsModule,
        ...FEATURES.flatMap(({ imports }) => imports),
      ],
      providers: [
        { provide: ApiSettings, useValue: settings },
        { provide: Authorizer, useValue: authorizer },
        { provide: Authenticator, useFactory: authenticatorOf, inject: [ApiTokens] },
        Admission,
        Dispatcher,
        { provide: WITH_PROCESSOR, useValue: withProcessor },
        Responder,
        Router,
        ...ROUTE_PROVIDERS,
      ],
    };
  }

  onModuleInit(): void {
    const providers = ROUTE_PROVIDERS.map((provider) => this.providers.get(provider));
    const routes = [
      ...providers.flatMap((provider) => provider.routes?.() ?? []),
      ...this.plugins.started.flatMap(({ instance }) => instance.routes?.() ?? []),
    ];
    const open = [
      ...topLevelRoutes(this.settings),
      ...providers.flatMap((provider) => provider.publicRoutes?.() ?? []),
    ];
    this.monitoring.timeRequests();
    this.router.mount(routes, [...open, openApiRoute([...open, ...routes], this.authorizer.rules)]);
  }
}
