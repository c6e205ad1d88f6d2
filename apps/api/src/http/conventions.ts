import { STATUS_CODES } from 'node:http';
import { stringifyJson, type Fault } from '@margay/sdk';
import type { HttpError } from './failure';

/** How one version of the API words its refusals. */
export interface Conventions {
  errorBody(error: HttpError): object;
  describeFault(fault: Fault, entity?: string): string;
  describeDenial(rule: string): string;
}

const V1: Conventions = {
  errorBody: ({ status, message }) => ({
    faultcode: status < 500 ? 'Client' : 'Server',
    faultstring: message,
    debuginfo: null,
  }),
  describeFault({ kind, path, reason, value }, entity) {
    const name = shorten(path.join('.'));
    const invalid = `Invalid input for field/attribute ${name}. Value: '${show(value)}'.`;
    if (kind === 'invalid')
      return `${invalid} ${/^(must|should|is|has) /.test(reason) ? `Value ${reason}` : reason}`;
    if (kind === 'missing') {
      return entity || path.length > 1
        ? `${invalid} Mandatory field missing.`
        : `Missing argument: "${name}"`;
    }
    return entity ? `Unknown attribute for argument ${entity}: ${name}` : `Unknown argument: "${name}"`;
  },
  describeDenial: (rule) => `Policy doesn't allow ${rule} to be performed.`,
};

const V2: Conventions = {
  errorBody: ({ message }) => ({ message }),
  describeFault({ kind, path, reason, value }) {
    const why = { unknown: 'extra keys not allowed', missing: 'required key not provided', invalid: reason };
    return `Invalid data '${show(value)}' : ${why[kind]} (path: '${shorten(path.join('.'))}')`;
  },
  describeDenial: () => 'You are not authorized to perform this action',
};

export function isV1(path: string): boolean {
  return /^\/v1(?:[/?]|$)/.test(path);
}

export function conventionsOf(path: string): Conventions {
  return isV1(path) ? V1 : V2;
}

/** In both versions a 401 looks like Keystone's own. */
export function errorBodyOf(path: string, error: HttpError): object {
  if (error.status !== 401) return conventionsOf(path).errorBody(error);
  return { error: { code: 401, title: STATUS_CODES[401], message: error.message } };
}

function show(value: unknown): string {
  if (value === undefined) return 'None';
  return shorten(typeof value === 'string' ? value : stringifyJson(value));
}

function shorten(text: string): string {
  return text.length > 200 ? `${text.slice(0, 200)}...` : text;
}
