import { isDeepStrictEqual } from 'node:util';
import { ConflictError, RATING_MODULES, type CloudKittyImport, type RatingModule } from '@margay/sdk';
import { Inject, Injectable } from '@nestjs/common';
import { examples } from '../common/wording';
import { databaseTarget, stateTarget, type DatabaseTarget } from '../config/connections/connection-url';
import { StateDatabase } from '../database/state-database';
import { Revisions } from '../plugins/revisions';
import { CLOUDKITTY_SCOPES_TABLE, ImportGuard } from '../scopes/import-guard';
import { Site } from '../site/site';
import { objectToDifferences, type MonthTotal } from './api/compare';
import { objectToStretches } from './api/empty-stretches';
import { PointImport, type PointOptions } from './api/point-import';
import { FrameImport, type FrameOptions } from './frame-import';
import { Ledger, type ImportCount } from './ledger';
import { ScopeImport, takesCursor } from './scope-import';
import { CloudKittySource } from './source';
import { SwitchImport } from './switch-import';
import { TaskImport } from './task-import';
import { readScopes, type TheirScope } from './their-scopes';
import { UnmarkedPeriods, type LaterPoints } from './unmarked-periods';

export interface ImportOptions extends FrameOptions, PointOptions {
  /** The URL of CloudKitty's database, in place of the configured one. */
  readonly from?: string;
  readonly laterPoints?: LaterPoints;
  /** Complete the import although copied totals differ from CloudKitty's. */
  readonly acceptDifferences?: boolean;
  /** Likewise although its store shows no point for some time, and may have failed. */
  readonly acceptGaps?: boolean;
}

export interface ImportReport {
  /** Which database was read. */
  readonly source: string;
  readonly counts: readonly ImportCount[];
  readonly notes: readonly string[];
  /** Only if points were copied through the API. */
  readonly totals?: readonly MonthTotal[];
}

interface Plan {
  readonly scopes: readonly TheirScope[];
  readonly unmarked: ReadonlySet<string>;
}

/** Thrown to roll a dry run back. */
class DryRunOver extends Error {
  constructor(readonly ledger: Ledger) {
    super();
  }
}

/** Takes over from CloudKitty. All but the rated points is written in one transaction, as one revision. */
@Injectable()
export class Importer {
  constructor(
    private readonly site: Site,
    private readonly database: StateDatabase,
    private readonly revisions: Revisions,
    @Inject(RATING_MODULES) private readonly modules: readonly RatingModule[],
    private readonly guard: ImportGuard,
    private readonly switches: SwitchImport,
    private readonly scopes: ScopeImport,
    private readonly tasks: TaskImport,
    private readonly frames: FrameImport,
    private readonly points: PointImport,
    private readonly unmarked: UnmarkedPeriods,
  ) {}

  async run(options: ImportOptions): Promise<ImportReport> {
    const target = this.target(options.from);
    const source = await CloudKittySource.open(target);
    try {
      const [{ counts, notes }, totals] = await this.importFrom(source, options);
      return { source: source.place, counts, notes: [...target.warnings, ...notes], totals };
    } finally {
      await source.database.close();
    }
  }

  private async importFrom(
    source: CloudKittySource,
    options: ImportOptions,
  ): Promise<[Ledger, (readonly MonthTotal[])?]> {
    const scopeRows = await source.rows(CLOUDKITTY_SCOPES_TABLE);
    const before = await Ledger.load(this.database);
    const recorded = readScopes(scopeRows, this.site);
    let plan = await this.plan(recorded, before, options);
    // Tried first, so that no point is copied by an import that is then refused.
    const rehearsal = await this.rehearse(source, plan);
    const copy =
      options.pointsFrom === undefined ? undefined : await this.points.run(source, recorded, options);
    const recordFrames = copy?.record ?? (await this.frames.run(source, plan.scopes, before, options));
    if (options.dryRun) {
      recordFrames(rehearsal);
      return [rehearsal];
    }
    if (!isDeepStrictEqual(await source.rows(CLOUDKITTY_SCOPES_TABLE), scopeRows)) {
      throw new ConflictError('CloudKitty is still rating: stop all its processors, and import again');
    }
    if (copy) {
      const objections = [
        ...(options.acceptDifferences ? [] : objectToDifferences(copy.totals)),
        ...(options.acceptGaps ? [] : objectToStretches(copy.doubted)),
      ];
      if (objections.length > 0) throw new ConflictError(objections.join('\n'));
      // The copy may have brought points past a cursor.
      plan = await this.plan(recorded, before, options);
    }
    const written = await this.revisions.change(async () => {
      const ledger = await this.write(source, plan);
      recordFrames(ledger);
      await ledger.save(this.database);
      await this.guard.lift();
      return ledger;
    });
    return [written, copy?.totals];
  }

  private async plan(recorded: TheirScope[], before: Ledger, { laterPoints }: ImportOptions): Promise<Plan> {
    const ours = await this.scopes.ours();
    const known = new Set([...ours.keys(), ...recorded.map(({ scopeId }) => scopeId)]);
    const scopes = [...recorded, ...(await this.unmarked.unrecordedScopes(known))];
    const taken = scopes.filter((scope) => takesCursor(scope, ours.get(scope.scopeId), before));
    return { scopes, unmarked: await this.unmarked.find(taken, laterPoints) };
  }

  private rehearse(source: CloudKittySource, plan: Plan): Promise<Ledger> {
    const rehearsal = this.revisions.change(async () => {
      const ledger = await this.write(source, plan);
      await ledger.save(this.database);
      throw new DryRunOver(ledger);
    });
    return rehearsal.catch((error: unknown) => {
      if (error instanceof DryRunOver) return error.ledger;
      throw error;
    });
  }

  private async write(source: CloudKittySource, { scopes, unmarked }: Plan): Promise<Ledger> {
    const ledger = await Ledger.load(this.database);
    const view: CloudKittyImport = {
      rows: (table) => source.rows(table),
      merge: (item) => ledger.merge(item),
      note: (text) => void ledger.notes.push(text),
    };
    for (const ratingModule of this.modules) await ratingModule.importCloudKitty?.(view);
    await this.switches.run(view);
    await this.scopes.run(scopes, unmarked, ledger);
    await this.tasks.run(
      await source.rows('storage_scope_reprocessing_schedule'),
      await this.scopes.ours(),
      ledger,
    );
    if (unmarked.size > 0) {
      view.note(
        `CloudKitty stored points that it did not mark as rated, for ${examples([...unmarked])}. ` +
          'The processor removes them and rates their periods anew.',
      );
    }
    return ledger;
  }

  private target(from: string | undefined): DatabaseTarget {
    const { settings } = this.site;
    const url = from ?? settings.import_cloudkitty.connection;
    const subject = from === undefined ? '[import_cloudkitty] connection' : '--from';
    return url === undefined ? stateTarget(settings) : databaseTarget(url, '', { subject });
  }
}
