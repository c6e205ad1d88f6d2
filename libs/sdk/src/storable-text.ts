// With the `u` flag, a surrogate matches only if it has no partner.
const UNSTORABLE = /[\0\ud800-\udfff]/gu;

/** Whether every database can keep the text as it is: it has no NUL and no half of a surrogate pair. */
export function isStorableText(text: string): boolean {
  return text.search(UNSTORABLE) < 0;
}

/** The text with U+FFFD for each character that cannot be stored. For messages, never for labels or ids. */
export function toStorableText(text: string): string {
  return text.replace(UNSTORABLE, '\ufffd');
}
