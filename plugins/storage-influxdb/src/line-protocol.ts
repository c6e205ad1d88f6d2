import { storedValue } from './layout';

/** A tag's name or value, or a field's name. */
export function escapeKey(text: string): string {
  return /[ ,=]/.test(text) ? text.replace(/[ ,=]/g, '\\$&') : text;
}

/** The value of a field that holds a user's text. */
export function textField(text: string): string {
  return quote(text && storedValue(text));
}

export function quote(text: string): string {
  return `"${/["\\]/.test(text) ? text.replace(/["\\]/g, '\\$&') : text}"`;
}
