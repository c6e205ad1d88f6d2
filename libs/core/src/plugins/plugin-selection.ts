import {
  ConfigurationError,
  messageOf,
  type Plugin,
  type PluginKind,
  type Shape,
  type Values,
} from '@margay/sdk';
import type { Findings } from '../config/findings';
import { placeOf, type SectionReader } from '../config/section-reader';
import type { AppSection } from '../config/sources';
import { sectionOf } from './bundled';
import { loadPlugin, type PluginOfKind } from './load-plugin';
import type { PluginSource } from './locate';

export interface SelectedPlugin<P extends Plugin = Plugin> {
  readonly descriptor: P;
  readonly source: PluginSource;
  readonly options: Values<Shape>;
}

/** Where the configuration names a plugin. */
export interface Mention {
  readonly place: string;
  /** What a relative path starts from. */
  readonly folder: string;
}

/** A plugin's options, as a section of the configuration. */
export function sectionOfPlugin(plugin: Plugin): AppSection {
  return {
    name: sectionOf(plugin),
    description: plugin.description,
    options: plugin.options ?? {},
    optionsFrom: plugin.optionsFrom,
    checkOptions(values) {
      try {
        return plugin.checkOptions?.(values) ?? [];
      } catch (error) {
        return [`could not be checked by its plugin: ${messageOf(error)}`];
      }
    },
  };
}

/** The plugins that a configuration names, each loaded once and given its options. */
export class PluginSelection {
  /** Why plugins could not be loaded. */
  readonly failures: string[] = [];
  private readonly selected: SelectedPlugin[] = [];

  constructor(
    private readonly reader: SectionReader,
    private readonly findings: Findings,
  ) {}

  ofKind<Kind extends PluginKind>(kind: Kind): SelectedPlugin<PluginOfKind<Kind>>[] {
    return this.selected.filter(
      (plugin): plugin is SelectedPlugin<PluginOfKind<Kind>> => plugin.descriptor.kind === kind,
    );
  }

  /** Where an option names a plugin, be it by its default. */
  mentionIn(section: string, option: string): Mention {
    const setting = this.reader.layers.get(section, option);
    return setting
      ? { place: placeOf(setting), folder: setting.folder }
      : { place: `[${section}] ${option}, by default`, folder: process.cwd() };
  }

  /** Gives undefined, and records why, if the plugin cannot be loaded. */
  async select<Kind extends PluginKind>(
    kind: Kind,
    reference: string | undefined,
    { place, folder }: Mention,
  ): Promise<SelectedPlugin<PluginOfKind<Kind>> | undefined> {
    // An option with no value has had its fault reported already.
    if (reference === undefined) return undefined;
    try {
      const loaded = await loadPlugin(kind, reference, [folder, ...this.reader.layers.folders]);
      const { descriptor, source } = loaded;
      const twin = this.ofKind(kind).find((other) => other.descriptor.name === descriptor.name);
      // Many metrics may name one collector, but a rating module that ran twice would charge twice.
      if (twin?.source.entry === source.entry && kind === 'collector') return twin;
      if (twin) {
        throw new ConfigurationError(
          `the ${kind} plugin '${descriptor.name}' is selected twice, from ${twin.source.location} and from ` +
            `${source.location}. Take one of them out.`,
        );
      }
      const plugin = { ...loaded, options: this.reader.read(sectionOfPlugin(descriptor), this.findings) };
      this.selected.push(plugin);
      return plugin;
    } catch (error) {
      if (!(error instanceof ConfigurationError)) throw error;
      const fault = `${place}: ${error.message}`;
      this.failures.push(fault);
      this.findings.faults.add(fault);
      return undefined;
    }
  }
}
