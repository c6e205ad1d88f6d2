import type { components } from './openapi.generated';

type Replies = components['schemas'];

/** A value as `parseExact` gives it: each number is its text. */
type Exact<T> = T extends number ? string : T extends object ? { readonly [K in keyof T]: Exact<T[K]> } : T;

/** The reply of an operation, such as `GET v2/scope`. */
export type Reply<Operation extends keyof Replies> = Exact<Replies[Operation]>;

/** One of the `results` of a list. */
export type Row<Operation extends keyof Replies> =
  Reply<Operation> extends { results: readonly (infer Item)[] } ? Item : never;

/** Like `Reply`, but also for the operations that send no JSON. */
export type ReplyOf<
  Method extends string,
  Path extends string,
> = `${Method} ${Path}` extends infer Operation extends keyof Replies ? Reply<Operation> : unknown;

export type ReadablePath = {
  [Operation in keyof Replies]: Operation extends `GET ${infer Path}` ? Path : never;
}[keyof Replies];
