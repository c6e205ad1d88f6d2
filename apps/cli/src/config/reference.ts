import { METRIC_FIELDS, type AppSection } from '@margay/core';
import { CLIENT_CERTIFICATE_OPTIONS, HTTP_OPTIONS } from '@margay/http-client';
import { KEYSTONE_OPTIONS } from '@margay/keystone';
import { PROMETHEUS_EXTRA_ARGS, PROMETHEUS_OPTIONS } from '@margay/prometheus';
import { PYTHON_OPTIONS } from '@margay/python';
import { COUNTER_EXTRA_ARGS, type Plugin, type Shape } from '@margay/sdk';
import { SEARCH_OPTIONS } from '@margay/search-store';
import { FILE_OPTIONS } from '@margay/usage-file';
import { typeText, writtenDefault } from './option-text';

interface Table {
  readonly title: string;
  readonly description?: string;
  readonly fields: Shape;
}

/** What several sections take is listed once. A group comes before those that it includes. */
const SHARED_OPTIONS: readonly Table[] = [
  { title: 'Keystone options', fields: KEYSTONE_OPTIONS },
  { title: 'Prometheus options', fields: PROMETHEUS_OPTIONS },
  { title: 'HTTP options', fields: { ...HTTP_OPTIONS, ...CLIENT_CERTIFICATE_OPTIONS } },
  { title: 'Usage file options', fields: FILE_OPTIONS },
  { title: 'Python options', fields: PYTHON_OPTIONS },
  { title: 'Search engine options', fields: SEARCH_OPTIONS },
];

const SHARED_ARGUMENTS: readonly Table[] = [
  { title: 'PromQL arguments', fields: PROMETHEUS_EXTRA_ARGS },
  { title: 'Counter arguments', fields: COUNTER_EXTRA_ARGS },
];

const cell = (text: string) => text.replace(/\s+/g, ' ').replace(/[|<]/g, '\\$&');

function rowsOf(fields: Shape): string[] {
  return Object.entries(fields).map(([name, field]) => {
    const fallback = writtenDefault(field);
    const unset = field.required ? 'required' : fallback && `\`${fallback}\``;
    return `| \`${name}\` | ${[typeText(field), unset, field.description ?? ''].map(cell).join(' | ')} |`;
  });
}

/** A table, with a link in place of each group of `shared` whose rows it has all. */
function render({ title, description, fields }: Table, shared: readonly Table[]): string[] {
  let rows = rowsOf(fields);
  const links: string[] = [];
  for (const group of shared) {
    const groupRows = rowsOf(group.fields);
    if (group.title === title || !groupRows.every((row) => rows.includes(row))) continue;
    rows = rows.filter((row) => !groupRows.includes(row));
    links.push(`[${group.title}](#${group.title.toLowerCase().replaceAll(' ', '-')})`);
  }
  const hasOwn = rows.length > 0;
  return [
    `### ${title}`,
    description ?? '',
    hasOwn ? ['| Name | Takes | Default | Meaning |', '|---|---|---|---|', ...rows].join('\n') : '',
    links.length > 0 ? `${hasOwn ? 'Also takes' : 'Takes'} the ${links.join(' and the ')}.` : '',
  ];
}

/** Every option and metric key as Markdown tables. */
export function referenceTables(sections: readonly AppSection[], plugins: readonly Plugin[]): string {
  const options = sections.map(({ name, description, options }) => ({
    title: `[${name}]`,
    description,
    fields: options,
  }));
  const extraArgs = plugins.flatMap((plugin) =>
    plugin.kind === 'collector' && plugin.extraArgs
      ? [{ title: `extra_args for ${plugin.name}`, fields: plugin.extraArgs }]
      : [],
  );
  const metricKeys = [{ title: 'Keys of a metric', fields: METRIC_FIELDS }, ...extraArgs];
  const parts = [
    '## Sections',
    ...options.flatMap((table) => render(table, SHARED_OPTIONS)),
    '## Options that several sections take',
    ...SHARED_OPTIONS.flatMap((table) => render(table, SHARED_OPTIONS)),
    '## The metrics file',
    ...[...metricKeys, ...SHARED_ARGUMENTS].flatMap((table) => render(table, SHARED_ARGUMENTS)),
  ];
  return `${parts.filter(Boolean).join('\n\n')}\n`;
}
