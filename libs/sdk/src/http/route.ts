import type { MaybePromise } from '../maybe-promise';
import type { Shape, Values } from '../fields/shape';
import type { BodySchema } from './schema';

/** Who is asking. */
export interface Caller {
  /** For audit fields; `unknown` without authentication. */
  readonly userId: string;
  readonly projectId: string | null;
  readonly roles: readonly string[];
  /** Whether the policy's `context_is_admin` holds. */
  readonly isAdmin: boolean;
  /** Whether the policy's `context_is_finance` holds: they may read every scope's charges. */
  readonly isFinance?: boolean;
  /** The account whose statements their token may read. */
  readonly accountId?: string | null;
}

export interface RouteRequest {
  readonly caller: Caller;
  /** The absolute URL as the client sees it, without query or trailing slash. */
  readonly url: string;
  /** The absolute URL of the API's root, without trailing slash. */
  readonly rootUrl: string;
  /** The parameters that stood in the path. They are in the input too. */
  readonly pathParameters: Readonly<Record<string, string>>;
  /** Aborted when the client goes away. */
  readonly signal: AbortSignal;
}

/** A rule that `policy.yaml` may override, with its default in oslo.policy's language. */
export interface PolicyRule {
  readonly name: string;
  readonly default: string;
  readonly description: string;
}

export type HttpMethod = 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';

/** An answer that a route may give. With neither `mediaType` nor `body`, it is empty. */
export interface RouteResponse {
  /** Default: the route's status of success. */
  readonly status?: number;
  /** Without parameters, such as `text/csv`. Default: JSON. */
  readonly mediaType?: string;
  /** For JSON Lines, that of one line. */
  readonly body?: BodySchema;
}

/** One operation of the API. Its path, `/v1/...` or `/v2/...`, decides the conventions that apply. */
export interface Route<Input extends Shape = Shape> {
  readonly method: HttpMethod;
  /** With `:name` for a parameter, which must be a field of `input`. */
  readonly path: string;
  /** Further paths of the same operation. */
  readonly aliases?: readonly string[];
  readonly summary: string;
  /** The name of the policy rule that a caller must pass. */
  readonly policy: string;
  /** The project that the rule's `%(project_id)s` stands for. Default: the caller's own. */
  policyTarget?(input: Values<Input>, caller: Caller): string | null;
  /** The arguments, from path, query and body together. Anything else is refused. */
  readonly input?: Input;
  /** In v1, what a body stands for, such as `mapping_data`. Messages about its fields name it. */
  readonly entity?: string;
  /** The JSON body of success, for the OpenAPI document. A status of 204 or 302 needs none. */
  readonly returns?: BodySchema;
  /** The answers that `returns` cannot describe: other media types and statuses. Errors need no entry. */
  readonly responses?: readonly RouteResponse[];
  /** In place of `returns`: fields that each reply is also checked against, and takes defaults from. */
  readonly output?: Shape;
  /** It may read many charges, so each caller has only a few such requests served at once. */
  readonly heavy?: boolean;
  /** The status of success. Default: 200, or 204 if the handler gives nothing. */
  readonly status?: number;
  /** Gives the body, sent as exact JSON, or a {@link reply}. A `MargayError` becomes a 4xx or 503. */
  handle(input: Values<Input>, request: RouteRequest): MaybePromise<unknown>;
}

/** Declares a route, and infers the type of its handler's input. */
export function defineRoute<Input extends Shape>(route: Route<Input>): Route {
  return route;
}

/** An answer that needs more than a body. */
export interface Reply {
  readonly status?: number;
  readonly headers?: Readonly<Record<string, string>>;
  readonly body?: unknown;
  /** Text to send in place of a JSON body. If it throws halfway, the connection is cut, not ended. */
  readonly stream?: AsyncIterable<string>;
  /** A file to send in place of a JSON body, whole or in parts. Give its `content-type` among the headers. */
  readonly bytes?: Uint8Array | AsyncIterable<Uint8Array>;
}

const REPLY_TAG = Symbol.for('margay.reply');

export function reply(answer: Reply): Reply {
  return Object.assign({ [REPLY_TAG]: true }, answer);
}

export function isReply(value: unknown): value is Reply {
  return typeof value === 'object' && value !== null && REPLY_TAG in value;
}
