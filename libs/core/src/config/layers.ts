import { dirname } from 'node:path';
import { listConfigFiles } from './config-files';
import type { Findings } from './findings';
import { parseIni, sectionName } from './ini';
import type { SiteSources } from './sources';
import { readTextFile } from './text-file';

/** An option as it was written. */
export interface Setting {
  readonly section: string;
  readonly name: string;
  readonly value: string;
  /** For messages: a file and line, a variable, or the command line. */
  readonly origin: string;
  /** What a relative path in it starts from. */
  readonly folder: string;
  /** Whether `$` is plain text in it. */
  readonly literal?: boolean;
}

interface Section {
  readonly origin: string;
  readonly settings: Map<string, Setting>;
}

const VARIABLE = /^OS_([A-Z0-9_-]+?)__([A-Z0-9_-]+)$/;

/** The files, the environment above them and the overrides above that, merged: the last value wins. */
export class Layers {
  readonly files: readonly string[];
  readonly sections = new Map<string, Section>();

  constructor(sources: SiteSources, findings: Findings) {
    this.files = listConfigFiles(sources, findings);
    for (const file of this.files) this.addFile(file, findings);
    const folder = process.cwd();
    for (const [variable, value] of Object.entries(sources.env ?? process.env)) {
      const [, section, name] = VARIABLE.exec(variable) ?? [];
      if (section === undefined || name === undefined || value === undefined) continue;
      this.set({ section: sectionName(section), name: name.toLowerCase(), value, origin: variable, folder });
    }
    for (const [section, options] of Object.entries(sources.overrides ?? {})) {
      for (const [name, value] of Object.entries(options)) {
        this.set({
          section: sectionName(section),
          name,
          value,
          origin: 'command line',
          folder,
          literal: true,
        });
      }
    }
  }

  /** The folders of the files, that of the last file first. */
  get folders(): string[] {
    return [...new Set(this.files.map((file) => dirname(file)).reverse())];
  }

  /** An empty value counts as unset. */
  get(section: string, name: string): Setting | undefined {
    const setting = this.sections.get(sectionName(section))?.settings.get(name);
    return setting?.value === '' ? undefined : setting;
  }

  /** The options of a section that have a value. */
  settingsOf(section: string): Setting[] {
    const settings = this.sections.get(sectionName(section))?.settings.values() ?? [];
    return [...settings].filter(({ value }) => value !== '');
  }

  private addFile(file: string, findings: Findings): void {
    try {
      for (const { name: section, line, options } of parseIni(readTextFile(file), file, findings)) {
        this.open(section, `${file}:${line}`);
        for (const { name, value, line } of options) {
          this.set({ section, name, value, origin: `${file}:${line}`, folder: dirname(file) });
        }
      }
    } catch (error) {
      findings.absorb(error);
    }
  }

  private open(name: string, origin: string): Section {
    const section = this.sections.get(name) ?? { origin, settings: new Map<string, Setting>() };
    this.sections.set(name, section);
    return section;
  }

  private set(setting: Setting): void {
    this.open(setting.section, setting.origin).settings.set(setting.name, setting);
  }
}
