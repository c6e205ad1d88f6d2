/** A filter in Gnocchi's search language, such as `{"=": {"project_id": "a"}}`. */
export type Filter = Readonly<Record<string, unknown>>;

/** The attributes that resources of every type have. */
export const COMMON_ATTRIBUTES = ['id', 'original_resource_id', 'project_id', 'user_id', 'creator', 'type'];

/** Matches an attribute against one or more values. */
export function oneOf(attribute: string, values: readonly unknown[]): Filter {
  // When it searches the history, Gnocchi 4.7 refuses `in` on an attribute that only some types have.
  if (COMMON_ATTRIBUTES.includes(attribute)) return { in: { [attribute]: values } };
  return { or: values.map((value) => ({ '=': { [attribute]: value } })) };
}
