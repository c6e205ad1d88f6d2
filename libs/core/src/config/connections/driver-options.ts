import { ConfigurationError } from '@margay/sdk';
import { suggestion } from '../findings';
import { ABOUT_TLS } from './tls';

/** What is to be said of the options in a URL. It names options, and never their values. */
export interface Remarks {
  readonly warnings: readonly string[];
  /** Valid for CloudKitty's libraries, and of no use to Margay. */
  readonly unused: readonly string[];
}

/** The options of a URL's query and the like. Each is either asked for, or accounted for by `remarks`. */
export class DriverOptions {
  readonly warnings: string[] = [];
  private readonly values: Map<string, string>;
  private readonly asked = new Set<string>();

  /** The last value of a name wins, and an empty one unsets it. `subject` begins each message. */
  constructor(
    private readonly subject: string,
    entries: Iterable<readonly [string, string]>,
  ) {
    this.values = new Map([...new Map(entries)].filter(([, value]) => value !== ''));
  }

  /** The value of the first of these names that has one. */
  text(...names: string[]): string | undefined {
    for (const name of names) this.asked.add(name);
    return names.map((name) => this.values.get(name)).find((value) => value !== undefined);
  }

  flag(...names: string[]): boolean | undefined {
    const text = this.text(...names);
    if (text === undefined) return undefined;
    if (/^(true|t|yes|y|on|1|required|optional)$/i.test(text)) return true;
    if (/^(false|f|no|n|off|0|none)$/i.test(text)) return false;
    throw this.fault(`${names[0]} must be true or false`);
  }

  number(name: string): number | undefined {
    const text = this.text(name);
    if (text === undefined || /^\d{1,9}(\.\d+)?$/.test(text)) return text === undefined ? text : Number(text);
    throw this.fault(`${name} must be a number`);
  }

  /** The meaning of the value, whose case is ignored. */
  choice<T>(name: string, meanings: Readonly<Record<string, T>>): T | undefined {
    const text = this.text(name)?.toLowerCase();
    const found = Object.entries(meanings).find(([word]) => word.toLowerCase() === text);
    if (found || text === undefined) return found?.[1];
    throw this.fault(`${name} must be one of ${Object.keys(meanings).join(', ')}`);
  }

  warn(text: string): void {
    this.warnings.push(`${this.subject}: ${text}`);
  }

  fault(text: string): ConfigurationError {
    return new ConfigurationError(`${this.subject}: ${text}`);
  }

  /** Call it last. Throws if an option that nobody asked for is about TLS. */
  remarks(harmless: RegExp): Remarks {
    const rest = [...this.values.keys()].filter((name) => !this.asked.has(name));
    for (const name of rest.filter((name) => !harmless.test(name))) {
      const hint = suggestion(name, this.asked);
      if (ABOUT_TLS.test(name)) throw this.fault(`${name} is about TLS, and Margay cannot honour it${hint}`);
      this.warn(`${name} is not a known option and is ignored${hint}`);
    }
    return { warnings: this.warnings, unused: rest.filter((name) => harmless.test(name)) };
  }
}
