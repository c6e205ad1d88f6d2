import type { AppSection } from '@margay/core';
import type { Field } from '@margay/sdk';
import { typeText, writtenDefault } from './option-text';

const INTRODUCTION =
  "Margay's configuration. Every option is shown with its default: remove the # before those that you " +
  'change, and check the result with `margay config check --config-file FILE`.';

// This header alone would select the InfluxDB driver.
const COMMENTED_HEADERS = ['storage_influxdb'];

function comment(text: string): string {
  const lines = text.replace(/\s+/g, ' ').match(/\S.{0,96}(?= |$)|\S+/g) ?? [];
  return lines.map((line) => `# ${line}\n`).join('');
}

function optionText(name: string, field: Field<unknown>): string {
  const facts = `(${typeText(field)}${field.required ? ', required' : ''})`;
  const assignment = `#${name} = ${writtenDefault(field).replaceAll('$', '$$$$')}`;
  return `${comment(`${field.description ?? ''} ${facts}`)}${assignment.trimEnd()}\n`;
}

function sectionText({ name, description, options }: AppSection): string {
  const header = `${COMMENTED_HEADERS.includes(name) ? '#' : ''}[${name}]\n${comment(description ?? '')}`;
  return [header, ...Object.entries(options).map(([option, field]) => optionText(option, field))].join('\n');
}

/** A configuration file that explains every option and sets none. */
export function sampleConfig(sections: readonly AppSection[]): string {
  return [comment(INTRODUCTION), ...sections.map(sectionText)].join('\n\n');
}
