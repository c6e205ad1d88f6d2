import { ConfigurationError, nearestName, type Fault } from '@margay/sdk';

/** Gathers what is wrong with a configuration, so that it is all reported at once, and each thing once. */
export class Findings {
  readonly faults = new Set<string>();
  readonly warnings = new Set<string>();
  /** Options that CloudKitty or its libraries know, and that change nothing in Margay. */
  readonly unused = new Set<string>();

  /** Records the faults of a `ConfigurationError`, and throws anything else again. */
  absorb(error: unknown): void {
    if (!(error instanceof ConfigurationError)) throw error;
    for (const fault of error.faults) this.faults.add(fault);
  }

  throwIfFaulty(): void {
    if (this.faults.size > 0) throw new ConfigurationError([...this.faults]);
  }
}

/** `; did you mean x?`, or nothing. */
export function suggestion(name: string, known: Iterable<string>): string {
  const nearest = nearestName(name, known);
  return nearest === undefined ? '' : `; did you mean ${nearest}?`;
}

/** Hides the credentials and the query of any URL in `text`. */
function withoutCredentials(text: string): string {
  return text.replace(/^(\w+:\/\/)?.*@/, '$1***@').replace(/(\/\/[^?]*\?).+/, '$1***');
}

/** ` (found 'x')` for a fault whose value may be shown, or nothing. */
export function foundText(fault: Fault, written: unknown = fault.value): string {
  if (fault.value === undefined || typeof written !== 'string') return '';
  const [line = ''] = written.split('\n');
  const shown = withoutCredentials(line);
  return ` (found '${shown.slice(0, 80)}${shown.length > 80 || line !== written ? '...' : ''}')`;
}
