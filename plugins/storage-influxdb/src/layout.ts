// The names and spellings under which points are stored. The README describes the whole layout.

import { isStorableText } from '@margay/sdk';

export const MEASUREMENT = 'dataframes';
export const FORMAT_MEASUREMENT = 'margay_format';
export const TYPE_TAG = 'type';
export const PERIOD_FIELD = '__ck_collect_period';

/** Tells apart points whose other tags are equal: the metadata, or a hash. CloudKitty's points have none. */
export const VARIANT_TAG = '__mg_variant';
/** The labels that a hashed variant stands for, as JSON. */
export const DETAILS_FIELD = '__mg_details';

/**
 * Says which of the optional fields belong to a point, as a sum of flags. Each field costs the server
 * as much as a small point, so empty ones are left out; but InfluxDB overwrites field by field, and
 * one that is not flagged may be left over from an earlier point.
 */
export const FORM_FIELD = '__mg_form';
export const HAS_DESCRIPTION = 1;
/** A provenance that the form's flags cannot express. */
export const PROVENANCE_FIELD = '__mg_provenance';

export const LIMB_DIGITS = 12;
/** More limbs than this could overflow a 64-bit sum, which InfluxDB would not report. */
export const MAX_POINTS_IN_SUM = 9_000_000;

/** The fields that hold the same twelve digits of the quantity and the price. */
export interface Limb {
  /** 0 is the least significant. */
  readonly place: number;
  readonly qty: string;
  readonly price: string;
  /** Its flag in {@link FORM_FIELD}, or 0 if every point has it. */
  readonly flag: number;
}

export const MIDDLE_LIMB: Limb = { place: 1, qty: '__mg_q1', price: '__mg_p1', flag: 0 };
export const OPTIONAL_LIMBS: readonly Limb[] = [
  { place: 0, qty: '__mg_q0', price: '__mg_p0', flag: 2 },
  { place: 2, qty: '__mg_q2', price: '__mg_p2', flag: 4 },
];
export const LIMBS = [MIDDLE_LIMB, ...OPTIONAL_LIMBS].sort((a, b) => a.place - b.place);

/** Whether a point of this form has what `flag` stands for. */
export function hasFlag(form: number, flag: number): boolean {
  return (form & flag) === flag;
}

/** InfluxDB counts nanoseconds in 64 bits: the years 1678 to 2261. */
export const FIRST_TIME = Date.UTC(1678, 0) / 1000;
export const END_OF_TIME = Date.UTC(2262, 0) / 1000;

const ESCAPED = '__mg:';
const UNFIT_VALUE = /^$|^__mg|[\\\p{Cc}\p{Cs}\ufffd]/u;
const UNFIT_NAME =
  /^$|^__mg|[\\|"\p{Cc}\p{Cs}\ufffd]|^time$|^_(name|field|measurement|time|value|start|stop|(tag|field|series)Key)$/u;
const OWN_FIELDS = ['qty', 'price', 'unit', 'description', 'groupby', 'metadata', PERIOD_FIELD];

function escape(text: string): string {
  const hex = (character: string) => character.charCodeAt(0).toString(16).padStart(4, '0');
  return ESCAPED + text.replace(/[\\|"~\p{Cc}\p{Cs}\ufffd]/gu, (character) => `~${hex(character)}`);
}

/** Ordinary text stays as it is. What line protocol would refuse or change is marked and escaped. */
export function storedValue(text: string): string {
  return UNFIT_VALUE.test(text) ? escape(text) : text;
}

export function tagName(label: string): string {
  return UNFIT_NAME.test(label) || label === TYPE_TAG ? escape(label) : label;
}

export function fieldName(label: string): string {
  return UNFIT_NAME.test(label) || OWN_FIELDS.includes(label) ? escape(label) : label;
}

/** The tag that a key of a filter or grouping stands for. */
export function tagOfKey(key: string): string {
  return key === 'type' ? TYPE_TAG : tagName(key);
}

/** CloudKitty's client escapes backslashes and line feeds in a tag, and InfluxDB keeps the escapes. */
function cloudKittyValue(text: string): string {
  return text.replaceAll('\\', '\\\\').replaceAll('\n', '\\n');
}

/** Each way in which a tag may hold `text`. */
export function tagSpellings(text: string): string[] {
  return [...new Set([storedValue(text), cloudKittyValue(text)])].filter((spelling) => {
    return spelling !== '' && isStorableText(spelling) && restoreText(spelling) === text;
  });
}

/** The text behind a tag's name or value, whether Margay or CloudKitty wrote it. */
export function restoreText(stored: string): string {
  if (!stored.startsWith(ESCAPED))
    return stored.replace(/\\([\\n])/g, (_, next) => (next === 'n' ? '\n' : '\\'));
  const character = (_: string, code: string) => String.fromCharCode(parseInt(code, 16));
  return stored.slice(ESCAPED.length).replace(/~([0-9a-f]{4})/g, character);
}

export type Tags = Readonly<Record<string, string>>;

/** The text of a tag, or null if the series has none. */
export function tagText(tags: Tags, name: string): string | null {
  return Object.hasOwn(tags, name) && tags[name] !== '' ? restoreText(tags[name]!) : null;
}

/** Equal for two series exactly if their tags are. */
export function tagsKey(tags: Tags): string {
  const present = Object.entries(tags).filter(([, value]) => value !== '');
  return JSON.stringify(present.sort(([a], [b]) => (a < b ? -1 : 1)));
}
