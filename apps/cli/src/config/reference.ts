import { METRIC_FIELDS, type AppSection } from '@margay/core';
import type { Plugin, Shape } from '@margay/sdk';
import { typeText, writtenDefault } from './option-text';

const cell = (text: string) => text.replace(/\s+/g, ' ').replace(/[|<]/g, '\\$&');

function table(shape: Shape): string {
  const rows = Object.entries(shape).map(([name, field]) => {
    const fallback = writtenDefault(field);
    const unset = field.required ? 'required' : fallback && `\`${fallback}\``;
    return `| \`${name}\` | ${[typeText(field), unset, field.description ?? ''].map(cell).join(' | ')} |`;
  });
  return ['| Name | Takes | Default | Meaning |', '|---|---|---|---|', ...rows].join('\n');
}

/** Every option and metric key as Markdown tables. */
export function referenceTables(sections: readonly AppSection[], plugins: readonly Plugin[]): string {
  const collectors = plugins.filter((plugin) => plugin.kind === 'collector');
  const parts = [
    '## Options',
    ...sections.flatMap(({ name, description, options }) => [`### [${name}]`, description, table(options)]),
    '## Keys of a metric',
    table(METRIC_FIELDS),
    ...collectors.flatMap(({ name, extraArgs }) =>
      extraArgs ? [`### extra_args for ${name}`, table(extraArgs)] : [],
    ),
  ];
  return `${parts.filter(Boolean).join('\n\n')}\n`;
}
