import { PythonError, PythonRunner, type Code, type PythonOptions, type ScriptJob } from '@margay/python';
import { covers, type Span } from '@margay/rule-lifetime';
import {
  formatTime,
  type CloudKittyImport,
  type DataFrame,
  type Doubt,
  type Examination,
  type Finding,
  type PluginContext,
  type RatingContext,
  type RatingModule,
  type RatingRequest,
  type Review,
  type Route,
} from '@margay/sdk';
import { LRUCache } from 'lru-cache';
import { importScripts } from './cloudkitty-import';
import { emptyConfigWarning, type ScriptCheck } from './oslo-config';
import { scriptRoutes } from './routes';
import { ScriptStore } from './script-store';

type LoadedScript = Code & Span;
type Job = ScriptJob & RatingRequest;

/** Hands each frame to the scripts that are in force at the begin of its period. */
export class PyScriptsModule implements RatingModule {
  private readonly python: PythonRunner;
  /** A process of its own, so that a script that hangs cannot keep its replacement from being uploaded. */
  private readonly syntaxChecker: PythonRunner;
  private readonly store: ScriptStore;
  private readonly byRevision = new LRUCache<number, readonly LoadedScript[]>({ max: 4 });
  /** The frames at which a process lately hung or died. */
  private readonly fatalFrames = new LRUCache<string, Error>({ max: 1000, ttl: 300_000 });
  private readonly warningOf: ScriptCheck = (script) => emptyConfigWarning(script, this.options);

  constructor(
    private readonly options: PythonOptions,
    private readonly context: PluginContext,
  ) {
    this.python = new PythonRunner(options, context.logger);
    this.syntaxChecker = new PythonRunner(options, context.logger);
    this.store = new ScriptStore(context, this.syntaxChecker);
  }

  routes(): readonly Route[] {
    return scriptRoutes(this.store, this.context, this.warningOf);
  }

  async doubts({ window }: Pick<Review, 'window'>): Promise<Doubt[]> {
    return (await this.store.list()).flatMap((script) => {
      const begin = Math.max(script.start ?? window.begin, window.begin);
      const end = Math.min(script.end ?? window.end, window.end);
      const warning = script.deleted === null && begin < end && this.warningOf(script);
      // With no window, so that it stays accepted as time goes on.
      return warning ? { ...warning, subject: script.id } : [];
    });
  }

  async diagnose(examination: Examination): Promise<Finding[]> {
    const doubts = await this.doubts(examination);
    return doubts.map(({ code, message, advice }) => ({ severity: 'problem', code, message, advice }));
  }

  async rate(frame: DataFrame, context: RatingContext): Promise<DataFrame> {
    const [rated] = await this.rateBatch([{ frame, context }]);
    return rated!;
  }

  async rateBatch(requests: readonly RatingRequest[]): Promise<DataFrame[]> {
    const jobs: Job[] = [];
    for (const request of requests) {
      const { revision, purpose } = request.context;
      const scripts = this.byRevision.get(revision) ?? (await this.load(revision));
      const { begin } = request.frame.period;
      jobs.push({ ...request, purpose, scripts: scripts.filter((script) => covers(script, begin)) });
    }
    const busy = jobs.filter(needsPython);
    const rated = await this.run(busy);
    let next = 0;
    return jobs.map((job) => (needsPython(job) ? rated[next++]! : job.frame));
  }

  importCloudKitty(source: CloudKittyImport): Promise<void> {
    return importScripts(source, this.store, this.warningOf);
  }

  async stop(): Promise<void> {
    await Promise.all([this.python.stop(), this.syntaxChecker.stop()]);
  }

  private async run(jobs: readonly Job[]): Promise<DataFrame[]> {
    // The host splits a failed batch again and again. Only the last part, one frame, need hang once more.
    if (this.fatalFrames.size > 0) {
      if (jobs.length === 1) this.fatalFrames.delete(keyOf(jobs[0]!));
      const known = jobs.map((job) => this.fatalFrames.get(keyOf(job))).find(Boolean);
      if (known) throw known;
    }
    try {
      return await this.python.runScripts(jobs, jobs[0]?.context.signal);
    } catch (cause) {
      const job = cause instanceof PythonError && jobs[cause.position];
      if (!job) throw cause;
      const place = `scope ${job.context.scopeId ?? '(none)'} at ${formatTime(job.frame.period.begin)}`;
      const error = new Error(`${place}: ${cause.message}`, { cause });
      if (cause.lost) this.fatalFrames.set(keyOf(job), error);
      throw error;
    }
  }

  private async load(revision: number): Promise<readonly LoadedScript[]> {
    const stored = await this.store.atRevision(revision);
    const scripts = stored.map(({ name, data, start, end }) => ({
      label: `script ${name}`,
      source: data,
      start,
      end,
    }));
    this.byRevision.set(revision, scripts);
    return scripts;
  }
}

function keyOf({ context, frame }: Job): string {
  return JSON.stringify([context.revision, context.scopeId, frame.period.begin]);
}

/** CloudKitty does not rate a period without usage, so deployed scripts do not expect one. */
function needsPython({ frame, scripts }: ScriptJob): boolean {
  return scripts.length > 0 && frame.size > 0;
}
