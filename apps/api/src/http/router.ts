import type { Route } from '@margay/sdk';
import { Catch, HttpException, Injectable, type ArgumentsHost, type ExceptionFilter } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { FastifyAdapter } from '@nestjs/platform-fastify';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { Authenticator } from './authenticator';
import { Authorizer } from '../policy/authorizer';
import { checkRoutes } from './check-routes';
import { Dispatcher } from './dispatcher';
import { pathsOf, type Endpoint, type PublicRoute } from './endpoint';
import { HttpError } from './failure';
import { mountPages } from './pages';
import { Responder } from './responder';

const METHODS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'];

/** Puts routes on the server, and answers the requests that reach none. */
@Catch()
@Injectable()
export class Router implements ExceptionFilter {
  constructor(
    private readonly host: HttpAdapterHost<FastifyAdapter>,
    private readonly authenticator: Authenticator,
    private readonly authorizer: Authorizer,
    private readonly dispatcher: Dispatcher,
    private readonly responder: Responder,
  ) {}

  private get server(): FastifyInstance {
    return this.host.httpAdapter.getInstance();
  }

  mount(routes: readonly Route[], publicRoutes: readonly PublicRoute[]): void {
    checkRoutes(routes, this.authorizer.rules);
    mountPages(this.server, this.responder);
    for (const route of routes) this.add(route, (...exchange) => this.dispatcher.serve(route, ...exchange));
    for (const route of publicRoutes)
      this.add(route, (...exchange) => this.dispatcher.servePublic(route, ...exchange));
  }

  catch(error: unknown, host: ArgumentsHost): void {
    const response = host.switchToHttp().getResponse<FastifyReply>();
    const status = error instanceof HttpException ? error.getStatus() : 500;
    if (status === 404) {
      this.explainMiss(response.request).catch((refusal) => this.responder.fail(response, refusal));
    } else {
      this.responder.fail(response, status < 500 ? new HttpError(status, (error as Error).message) : error);
    }
  }

  private add(
    endpoint: Endpoint,
    serve: (request: FastifyRequest, response: FastifyReply) => Promise<void>,
  ): void {
    const handler = (request: FastifyRequest, response: FastifyReply) => {
      serve(request, response).catch((error) => this.responder.fail(response, error));
    };
    for (const url of pathsOf(endpoint)) this.server.route({ method: endpoint.method, url, handler });
  }

  private async explainMiss(request: FastifyRequest): Promise<never> {
    const [path = ''] = request.url.split('?');
    if (/^\/v[12]\//.test(path)) await this.authenticator.identify(request.headers, request);
    const allowed = METHODS.filter((method) => this.server.findRoute({ method, url: path }));
    if (path === '/v1' || allowed.length > 0) {
      throw new HttpError(405, 'The method is not allowed for the requested URL.', {
        allow: allowed.join(', '),
      });
    }
    throw new HttpError(404, 'The resource could not be found.');
  }
}
