import { isRecord, parseJson } from '@margay/sdk';

const REMEMBERED_NAMES = 1000;
const plainNames = new Map<string, string>();

/** A name without what people vary in a heading, so that `Project ID` is `project_id`. */
export function plainName(name: string): string {
  let plain = plainNames.get(name);
  if (plain === undefined) {
    plain = name
      .normalize()
      .trim()
      .toLowerCase()
      .replace(/[\s_-]+/g, '_');
    if (plainNames.size >= REMEMBERED_NAMES) plainNames.clear();
    plainNames.set(name, plain);
  }
  return plain;
}

/** The one of `names` that is `name`, or else that name spelled another way. */
export function spellingOf(name: string, names: readonly string[]): string | undefined {
  if (names.includes(name)) return name;
  const plain = plainName(name);
  return names.find((other) => plainName(other) === plain);
}

/**
 * The member of that name, or at a path such as `data.value`. A key may itself hold dots, and text
 * that is a JSON object is looked into.
 */
export function memberAt(holder: unknown, path: string): unknown {
  const members = typeof holder === 'string' ? objectIn(holder) : holder;
  if (!isRecord(members)) return undefined;
  if (Object.hasOwn(members, path)) return members[path];
  for (let dot = path.indexOf('.'); dot > 0; dot = path.indexOf('.', dot + 1)) {
    const found = memberAt(ownMember(members, path.slice(0, dot)), path.slice(dot + 1));
    if (found !== undefined) return found;
  }
  return ownMember(members, path);
}

function ownMember(members: Record<string, unknown>, name: string): unknown {
  const spelling = Object.hasOwn(members, name) ? name : spellingOf(name, Object.keys(members));
  return spelling === undefined ? undefined : members[spelling];
}

function objectIn(text: string): unknown {
  try {
    return text.startsWith('{') ? parseJson(text) : undefined;
  } catch {
    // A label that only looks like JSON has no members.
    return undefined;
  }
}

/** Whether a name fits one of the patterns, in which `*` stands for any text. */
export function matcher(patterns: readonly string[]): (name: string) => boolean {
  const literal = (text: string): string => text.replace(/[^\w]/g, '\\$&');
  const any = new RegExp(
    `^(?:${patterns.map((one) => one.split('*').map(literal).join('.*')).join('|')})$`,
    'is',
  );
  return (name) => patterns.length > 0 && any.test(name);
}
