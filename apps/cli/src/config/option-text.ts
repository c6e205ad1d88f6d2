import { homedir } from 'node:os';
import { defaultText, HOST_SECTIONS, sectionOfPlugin, type AppSection } from '@margay/core';
import type { Field, Plugin } from '@margay/sdk';

const TYPE_NAMES: Partial<Record<Field<unknown>['type'], string>> = {
  url: 'URL',
  dictionary: 'key:value pairs',
  object: 'map',
  any: 'text',
};

/** What an option takes, such as `integer, at least 1`. */
export function typeText({ type, choices, min, max, items, secret }: Field<unknown>): string {
  const parts = [choices ? `one of ${choices.join(', ')}` : (TYPE_NAMES[type] ?? type)];
  if (items?.choices) parts.push(`of ${items.choices.join(', ')}`);
  if (min !== undefined) parts.push(`at least ${min}`);
  if (max !== undefined) parts.push(`at most ${max}`);
  if (secret) parts.push('secret');
  return parts.join(', ');
}

/** An option's default as it would be written, on any machine. */
export function writtenDefault(field: Field<unknown>): string {
  const text = defaultText(field);
  return field.type === 'path' && text.startsWith(`${homedir()}/`)
    ? `~${text.slice(homedir().length)}`
    : text;
}

/** The host's sections, the apps' and the plugins', each once and with all its options. */
export function allSections(appSections: readonly AppSection[], plugins: readonly Plugin[]): AppSection[] {
  const host: AppSection[] = Object.entries(HOST_SECTIONS).map(([name, options]) => ({ name, options }));
  const merged = new Map<string, AppSection>();
  for (const section of [...host, ...appSections, ...plugins.map(sectionOfPlugin)]) {
    const earlier = merged.get(section.name);
    merged.set(section.name, {
      ...section,
      ...earlier,
      options: { ...earlier?.options, ...section.options },
    });
  }
  return [...merged.values()].filter(({ options }) => Object.keys(options).length > 0);
}
