import { finished } from 'node:stream';
import { ForbiddenError, NotFoundError, type Route } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { Authenticator } from './authenticator';
import { Authorizer } from '../policy/authorizer';
import { ApiSettings } from '../settings';
import { Admission } from './admission';
import { readArguments } from './arguments';
import { readJsonBody } from './body';
import { refuseForeignPages } from './browser-guard';
import { conventionsOf, isV1 } from './conventions';
import type { Endpoint, OwnRequest, PublicRoute } from './endpoint';
import { LIMITS } from './limits';
import { Responder } from './responder';
import { rootUrlOf } from './root-url';

/** Takes every request the same way: who is asking, may they, what do they send, and then the route. */
@Injectable()
export class Dispatcher {
  constructor(
    private readonly settings: ApiSettings,
    private readonly authenticator: Authenticator,
    private readonly authorizer: Authorizer,
    private readonly responder: Responder,
    private readonly admission: Admission,
  ) {}

  async serve(route: Route, request: FastifyRequest, response: FastifyReply): Promise<void> {
    const closed = new Promise((resolve) => finished(response.raw, resolve));
    let handled!: () => void;
    // A handler may outlast its client, and a stream its handler.
    const over = Promise.all([closed, new Promise<void>((resolve) => (handled = resolve))]);
    await this.handle(route, request, response, over).finally(handled);
  }

  private async handle(
    route: Route,
    request: FastifyRequest,
    response: FastifyReply,
    over: Promise<unknown>,
  ): Promise<void> {
    const context = this.contextOf(request, response);
    if (this.settings.strategy === 'noauth')
      refuseForeignPages(request.headers, context.rootUrl, this.settings);
    const caller = this.authorizer.callerOf(await this.authenticator.identify(request.headers, request));
    const authorize = (project: string | null) => {
      if (this.authorizer.allows(route.policy, caller, project)) return;
      throw new ForbiddenError(conventionsOf(route.path).describeDenial(route.policy));
    };
    // Where the rule does not depend on the input, a caller who fails it has nothing read or parsed.
    if (!route.policyTarget) authorize(caller.projectId);
    const maxBytes = caller.isAdmin ? Infinity : LIMITS.memberBodyBytes;
    const input = await this.inputOf(route, request, maxBytes, () => this.admission.largeBody(over));
    if (route.policyTarget) authorize(route.policyTarget(input, caller));
    const { url, rootUrl, pathParameters, signal } = context;
    if (route.heavy) {
      await this.admission.heavyRequest(caller, over);
      signal.throwIfAborted();
    }
    const result = await route.handle(input, { caller, url, rootUrl, pathParameters, signal });
    await this.responder.answer(response, route, result);
  }

  async servePublic(route: PublicRoute, request: FastifyRequest, response: FastifyReply): Promise<void> {
    const context = this.contextOf(request, response);
    // Probes add parameters of their own, which a route without input ignores.
    const input = route.input ? await this.inputOf(route, request, LIMITS.anonymousBodyBytes) : {};
    await this.responder.answer(response, route, await route.handle(input, context));
  }

  private contextOf(request: FastifyRequest, response: FastifyReply): OwnRequest {
    const { headers, method, originalUrl } = request;
    const rootUrl = rootUrlOf(headers, this.settings.behindProxy);
    const pathParameters = { ...(request.params as Record<string, string>) };
    if (Object.values(pathParameters).includes(''))
      throw new NotFoundError('The resource could not be found.');
    const departure = new AbortController();
    response.raw.once('close', () => response.raw.writableFinished || departure.abort());
    const url = rootUrl + originalUrl.replace(/^https?:\/\/[^/]*/, '').replace(/\/?(?:\?.*)?$/s, '');
    return { headers, method, rootUrl, url, pathParameters, signal: departure.signal };
  }

  private async inputOf(
    endpoint: Endpoint,
    request: FastifyRequest,
    maxBytes: number,
    turn = () => Promise.resolve(),
  ) {
    const hasBody = endpoint.method !== 'GET' || isV1(endpoint.path);
    return readArguments(endpoint, {
      path: request.params as Record<string, string>,
      query: new URLSearchParams(/\?(.*)/s.exec(request.url)?.[1]),
      body: hasBody
        ? await readJsonBody(request.raw, Math.min(maxBytes, this.settings.api.max_body_size), turn)
        : {},
    });
  }
}
