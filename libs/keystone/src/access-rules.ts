/** A request that an application credential allows. */
export interface AccessRule {
  /** A type of the catalog. */
  readonly service: string;
  readonly method: string;
  /** `*` and `{name}` stand for one or more characters of a segment, and `**` for anything. */
  readonly path: string;
}

export function rulesAllow(rules: readonly AccessRule[], { service, method, path }: AccessRule): boolean {
  return rules.some((rule) => rule.service === service && rule.method === method && matches(rule.path, path));
}

/** Not a regular expression: any user may write a pattern, and many wildcards would take it for ever. */
function matches(pattern: string, path: string): boolean {
  // Whether the pieces so far match the first `index` characters.
  let reached = Uint8Array.from({ length: path.length + 1 }, (_, index) => Number(index === 0));
  for (const piece of pattern.match(/\*\*|\{[^{}/]*\}|./gs) ?? []) {
    const next = new Uint8Array(reached.length);
    const inSegment = piece === '*' || (piece.length > 1 && piece !== '**');
    if (piece === '**') next.fill(1, reached.indexOf(1));
    else {
      for (let at = 0; at < path.length; at++) {
        const fits = inSegment
          ? path[at] !== '/' && (reached[at] || next[at])
          : path[at] === piece && reached[at];
        next[at + 1] = Number(fits);
      }
    }
    if (!next.includes(1)) return false;
    reached = next;
  }
  return reached[path.length] === 1;
}
