/** Joins updates that differ only in their row, so that a thousand rows need only a few statements. */
export function groupAlike<Update extends { readonly id: number }>(
  updates: readonly Update[],
): (Omit<Update, 'id'> & { ids: number[] })[] {
  const groups = new Map<string, Omit<Update, 'id'> & { ids: number[] }>();
  for (const { id, ...rest } of updates) {
    const key = JSON.stringify(rest);
    if (!groups.get(key)?.ids.push(id)) groups.set(key, { ...rest, ids: [id] });
  }
  return [...groups.values()];
}
