import {
  CALENDAR_LABELS,
  canonicalLabels,
  groupValue,
  parseJson,
  parseProvenance,
  provenanceText,
  toLabels,
  type Series,
  type CalendarLabels,
  type DataPoint,
  type Labels,
} from '@margay/sdk';
import { digest, entryOf, type Entry } from './dictionary';
import { encodeTerms } from './terms';

/** A series as it is stored. Without the labels that the date gives, one row serves for its whole life. */
export class SeriesForm {
  readonly hash: string;
  readonly body: string;
  private readonly groupby: Labels;

  /** `dated` says that the calendar labels are those of the period, and are left out. */
  constructor(
    readonly scopeId: string | null,
    readonly type: string,
    readonly series: Series,
    readonly dated: boolean,
  ) {
    const { week_of_the_year, day_of_the_year, month, year, ...undated } = series.groupby;
    this.groupby = dated ? undated : series.groupby;
    this.body = `[${JSON.stringify(type)},${canonicalLabels(this.groupby)},${canonicalLabels(series.metadata)}]`;
    this.hash = digest(`${JSON.stringify(scopeId)} ${dated} ${this.body}`);
  }

  seriesEntry(scope: number, family: number): Entry {
    const terms = this.terms(['type', ...Object.keys(this.series.desc)]);
    return { hash: this.hash, scope, dated: Number(this.dated), terms, family, body: this.body };
  }

  /** A family is all the series that a summary by scope, type and date cannot tell apart. */
  familyEntry(scope: number, scopeKey: string): Entry {
    const terms = this.terms(['type', scopeKey, ...CALENDAR_LABELS]);
    const dated = Number(this.dated);
    return { hash: digest(`${scope} ${dated} ${terms}`), scope, dated, terms, body: '' };
  }

  private terms(keys: readonly string[]): string {
    return encodeTerms(new Set(keys), (key) =>
      this.dated && isCalendarLabel(key) ? null : groupValue(this.type, this.series, key),
    );
  }
}

export function isCalendarLabel(key: string): key is keyof CalendarLabels {
  return (CALENDAR_LABELS as readonly string[]).includes(key);
}

export function isDated({ groupby }: Series, calendar: CalendarLabels): boolean {
  return CALENDAR_LABELS.every((name) => groupby[name] === calendar[name]);
}

/** All that a point says besides its labels and amounts. */
export function unitEntry({ unit, description, provenance }: Unit): Entry {
  return entryOf({ unit, description, provenance: provenance && provenanceText(provenance) });
}

export type Unit = Pick<DataPoint, 'unit' | 'description' | 'provenance'>;

/** The inverse of {@link unitEntry}. */
export function readUnit(body: string): Unit {
  const { unit, description, provenance } = JSON.parse(body) as Omit<Unit, 'provenance'> & {
    provenance?: string;
  };
  return { unit, description, provenance: parseProvenance(provenance) };
}

export type SeriesLabels = Pick<Series, 'groupby' | 'metadata'> & Pick<SeriesForm, 'type' | 'dated'>;

/** What a {@link SeriesForm} stored. */
export function readSeriesRow({ body, dated }: { body: string; dated: number }): SeriesLabels {
  // The built-in parser is far quicker, but loses a number's spelling.
  const parse = /":[-\d]/.test(body) ? parseJson : JSON.parse;
  const [type, groupby, metadata] = parse(body) as [string, Labels, Labels];
  return { type, dated: dated === 1, groupby, metadata: toLabels(metadata) };
}
