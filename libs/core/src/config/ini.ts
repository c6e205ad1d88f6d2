import type { Findings } from './findings';

export interface IniOption {
  readonly name: string;
  value: string;
  readonly line: number;
}

export interface IniSection {
  readonly name: string;
  readonly line: number;
  readonly options: IniOption[];
}

const HEADER = /^\[\s*([^\]\s][^\]]*?)\s*\]\s*(?:[#;].*)?$/;
const ASSIGNMENT = /^([^=:]+)[=:](.*)$/s;
const LOOKS_LIKE_AN_OPTION = /^[a-z_]+\s+=(?!=)/;

/** Section names ignore case. */
export function sectionName(written: string): string {
  return written.toUpperCase() === 'DEFAULT' ? 'DEFAULT' : written.toLowerCase();
}

/** Parses oslo.config's dialect of INI. A faulty line is never quoted: it may hold a password. */
export function parseIni(text: string, file: string, findings: Findings): IniSection[] {
  const sections: IniSection[] = [];
  let open: { option: IniOption; indent: number } | undefined;
  for (const [index, written] of text.split(/\r\n|\r|\n/).entries()) {
    const [content, line, indent] = [written.trim(), index + 1, written.search(/\S/)];
    const fault = (reason: string) => findings.faults.add(`${file}:${line}: ${reason}`);
    const isComment = /^[#;]/.test(content);
    if (open && indent > open.indent) {
      if (!isComment) open.option.value += `\n${content}`;
      if (LOOKS_LIKE_AN_OPTION.test(content)) {
        findings.warnings.add(
          `${file}:${line}: this line is indented, so it is read as more of the value of ${open.option.name}`,
        );
      }
      continue;
    }
    open = undefined;
    if (content === '' || isComment) continue;
    if (content.startsWith('[')) {
      const [, name] = HEADER.exec(content) ?? [];
      if (name === undefined) fault('a section begins with its name in brackets, such as [collect]');
      sections.push({ name: sectionName(name ?? ''), line, options: [] });
      continue;
    }
    const [, name, value] = ASSIGNMENT.exec(content) ?? [];
    const section = sections.at(-1);
    if (name === undefined || value === undefined)
      fault("expected 'option = value', a [section] or a # comment");
    else if (!section) fault('an option must stand in a section; put [DEFAULT] or another above it');
    else {
      open = { option: { name: name.trim(), value: unquote(value.trim()), line }, indent };
      section.options.push(open.option);
    }
  }
  return sections.filter(({ name }) => name !== '');
}

function unquote(value: string): string {
  return /^(["']).*\1$/s.test(value) ? value.slice(1, -1) : value;
}
