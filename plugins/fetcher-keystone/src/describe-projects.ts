import type { ScopeDescription } from '@margay/sdk';

export interface Project {
  readonly id: string;
  readonly name?: string;
  readonly domain_id?: string | null;
  readonly parent_id?: string | null;
  readonly tags?: readonly string[];
}

/** `domains` and `projects` are all that Keystone lists. The parent of a top-level project is its domain. */
export function describeProjects(
  scopeIds: readonly string[],
  projects: readonly Project[],
  domains: readonly Pick<Project, 'id' | 'name'>[],
): ScopeDescription[] {
  const wanted = new Set(scopeIds);
  const names = new Map([...domains, ...projects].map(({ id, name }) => [id, name]));
  return projects
    .filter(({ id }) => wanted.has(id))
    .map(({ id, name, domain_id, parent_id, tags = [] }) => {
      const [domain, parent] = [domain_id, parent_id].map((other) => names.get(other ?? ''));
      const known = Object.entries({ domain, domain_id, parent, parent_id }).filter(([, value]) => value);
      return { scopeId: id, name, attributes: { ...Object.fromEntries(known), tags: tags.toSorted() } };
    });
}
