import { PythonRunner, type Code } from '@margay/python';
import { ConfigurationError, type ScopedFrame } from '@margay/sdk';
import { Inject, Injectable, type OnModuleDestroy } from '@nestjs/common';
import { LOGGER, type HostLogger } from '../common/logger';
import { blaming } from '../common/step-failure';
import { Site } from '../site/site';

const OPTION = 'skip_datapoints_expression';

/** Drops the rated points for which `skip_datapoints_expression` holds, before they are stored. */
@Injectable()
export class SkipStep implements OnModuleDestroy {
  private readonly python: PythonRunner;
  private readonly general: Code | undefined;
  /** A metric's own expression replaces the general one, even if it is `False`. */
  private readonly byType = new Map<string, Code | undefined>();

  constructor(site: Site, @Inject(LOGGER) logger: HostLogger) {
    this.python = new PythonRunner(site.settings.python, logger);
    this.general = toCode(`[orchestrator] ${OPTION}`, site.settings.orchestrator[OPTION]);
    for (const { type, skipExpression } of site.metrics) {
      if (skipExpression) this.byType.set(type, toCode(`${OPTION} of metric ${type}`, skipExpression));
    }
  }

  /** Whether any point may be dropped. */
  get active(): boolean {
    return this.general !== undefined || [...this.byType.values()].some(Boolean);
  }

  /** Rejects if an expression is not valid Python. With none in use, Python is not started. */
  async check(): Promise<void> {
    const faults = [];
    for (const code of [this.general, ...this.byType.values()]) {
      const fault = code && (await this.python.syntaxError(code, 'eval'));
      if (fault) faults.push(`${code.label} is not a Python expression: ${fault}`);
    }
    if (faults.length > 0) throw new ConfigurationError(faults);
  }

  /** The same frames, in the same order. One may be left with no points. */
  async apply(frames: readonly ScopedFrame[], signal: AbortSignal): Promise<ScopedFrame[]> {
    if (!this.active) return [...frames];
    const expressionOf = (type: string) => (this.byType.has(type) ? this.byType.get(type) : this.general);
    const kept = await blaming(OPTION, () =>
      this.python.dropMatching(
        frames.map(({ frame }) => frame),
        expressionOf,
        signal,
      ),
    );
    return frames.map((scoped, index) => ({ ...scoped, frame: kept[index]! }));
  }

  onModuleDestroy(): Promise<void> {
    return this.python.stop();
  }
}

/** `False` is CloudKitty's default, which many files spell out. It needs no Python. */
function toCode(label: string, source = 'False'): Code | undefined {
  return source.trim() === 'False' ? undefined : { label, source };
}
