import { homedir } from 'node:os';
import { resolve } from 'node:path';
import {
  InvalidInputError,
  isRecord,
  messageOf,
  parseFields,
  type Fault,
  type Field,
  type Shape,
  type Values,
} from '@margay/sdk';
import { foundText, type Findings } from './findings';
import { sectionName } from './ini';
import type { Layers, Setting } from './layers';
import type { AppSection } from './sources';

const REFERENCE = /\\\$|\$\$|\$([_a-z][._a-z0-9]*)|\$\{([_a-z][._a-z0-9]*)\}/gi;

/** Reads sections by their declarations, and remembers which options were asked for. */
export class SectionReader {
  /** For each section that was read, the options that have a meaning in it. */
  readonly known = new Map<string, Map<string, Field<unknown> | undefined>>();

  constructor(readonly layers: Layers) {}

  /** Makes options known, so that `$name` finds their defaults before their section is read. */
  declare(section: string, shape: Shape): void {
    for (const [name, field] of Object.entries(shape)) this.knownIn(section).set(name, field);
    this.knownIn(section);
  }

  /** An option that has a fault is undefined in the result. */
  read<S extends Shape>(section: AppSection<S>, findings: Findings): Values<S> {
    const faults: string[] = [];
    const settings = this.settingsFor(section, faults);
    const raw: Record<string, unknown> = {};
    for (const [name, setting] of settings) {
      try {
        raw[name] = this.rawValue(setting, section.options[name]);
      } catch (error) {
        faults.push(`${placeOf(setting)}: ${messageOf(error)}`);
      }
    }
    const parsed = parseFields(section.options, raw);
    for (const fault of parsed.faults) {
      const name = String(fault.path[0]);
      const setting = settings.get(name);
      if (!setting) faults.push(`${this.placeOfSection(section.name)} ${name} ${unsetText(fault, section)}`);
      else if (name in raw)
        faults.push(`${placeOf(setting)} ${wrongText(fault, setting, section.options[name])}`);
    }
    for (const [name, setting] of settings) {
      const isOdd =
        /\s[#;](\s|$)|\s#/.test(setting.value) && !setting.literal && !section.options[name]?.secret;
      if (isOdd && !parsed.faults.some(({ path }) => path[0] === name))
        findings.warnings.add(
          `${placeOf(setting)}: what looks like a comment is part of the value; a comment needs a line of its own`,
        );
    }
    if (faults.length === 0) {
      const between = section.checkOptions?.(parsed.values) ?? [];
      faults.push(...between.map((fault) => `${this.placeOfSection(section.name)} ${fault}`));
    }
    for (const fault of faults) findings.faults.add(fault);
    return parsed.values;
  }

  private settingsFor({ name, options, optionsFrom }: AppSection, faults: string[]): Map<string, Setting> {
    this.declare(name, options);
    const pointer = optionsFrom === undefined ? undefined : this.layers.get(name, optionsFrom);
    const pointerDefault = optionsFrom === undefined ? undefined : options[optionsFrom]?.default;
    const other = pointer?.value ?? (typeof pointerDefault === 'string' ? pointerDefault : undefined);
    if (other) this.declare(other, options);
    if (pointer && !this.layers.sections.has(sectionName(pointer.value))) {
      faults.push(`${placeOf(pointer)} names the section [${pointer.value}], which does not exist`);
    }
    const settings = new Map<string, Setting>();
    for (const option of Object.keys(options)) {
      const setting = this.layers.get(name, option) ?? (other && this.layers.get(other, option));
      if (setting) settings.set(option, setting);
    }
    return settings;
  }

  private rawValue(setting: Setting, field: Field<unknown> | undefined): unknown {
    const text = this.expand(setting, []);
    if (text === '') return undefined;
    if (field?.type === 'path') return resolvePath(setting.folder, text);
    if (field?.type !== 'list' && field?.type !== 'dictionary') return text;
    if (field.items?.type !== 'path') return text.replaceAll('\n', ',');
    const paths = text.split(/[,\n]/).filter((path) => path.trim() !== '');
    return paths.map((path) => resolvePath(setting.folder, path.trim()));
  }

  /** Substitutes `$option` and `${section.option}`. An error names neither: they may be part of a password. */
  private expand(setting: Setting, through: readonly Setting[]): string {
    if (setting.literal) return setting.value;
    if (through.includes(setting)) throw new InvalidInputError('its $ references lead in a circle');
    return setting.value.replace(REFERENCE, (_match, bare?: string, braced?: string) => {
      const reference = bare ?? braced;
      return reference === undefined ? '$' : this.lookUp(reference, setting, [...through, setting]);
    });
  }

  private lookUp(reference: string, from: Setting, through: readonly Setting[]): string {
    const dot = reference.indexOf('.');
    const name = reference.slice(dot + 1);
    for (const section of dot < 0 ? [from.section, 'DEFAULT'] : [reference.slice(0, dot)]) {
      const setting = this.layers.get(section, name);
      const field = this.known.get(sectionName(section))?.get(name);
      if (setting) {
        this.knownIn(section).set(name, field);
        const text = this.expand(setting, through);
        return field?.type === 'path' ? resolvePath(setting.folder, text) : text;
      }
      if (field?.default !== undefined) return defaultText(field);
    }
    throw new InvalidInputError('a $ in it refers to an option that is not set; write $$ for a dollar sign');
  }

  private knownIn(section: string): Map<string, Field<unknown> | undefined> {
    const options = this.known.get(sectionName(section)) ?? new Map<string, Field<unknown> | undefined>();
    this.known.set(sectionName(section), options);
    return options;
  }

  private placeOfSection(name: string): string {
    const origin = this.layers.sections.get(sectionName(name))?.origin ?? this.layers.files.at(-1);
    return `${origin === undefined ? '' : `${origin}: `}[${name}]`;
  }
}

/** `file:line: [section] option`. */
export function placeOf({ origin, section, name }: Setting): string {
  return `${origin}: [${section}] ${name}`;
}

/** A field's default, as it would be written in the file. */
export function defaultText({ default: value }: Field<unknown>): string {
  if (value === undefined || value === null) return '';
  if (!isRecord(value)) return [value].flat().map(String).join(',');
  return Object.entries(value)
    .map((pair) => pair.join(':'))
    .join(',');
}

export function resolvePath(folder: string, path: string): string {
  return resolve(folder, path.replace(/^~(?=\/|$)/, homedir));
}

function unsetText(fault: Fault, { options }: AppSection): string {
  const description = options[String(fault.path[0])]?.description;
  return description ? `${fault.reason}: ${description}` : fault.reason;
}

function wrongText(fault: Fault, setting: Setting, field: Field<unknown> | undefined): string {
  if (field?.secret) return fault.reason.replaceAll(setting.value, '***');
  const comment = /\s[#;]/.test(setting.value) ? '; a comment needs a line of its own' : '';
  // The value as written, because substitution may have put a secret into it.
  return fault.reason + foundText(fault, setting.value) + comment;
}
