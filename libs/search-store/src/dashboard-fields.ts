import { formatTime, labelText, type Labels, type PlacedPoint } from '@margay/sdk';
import { perSeries } from './document';

/** With our own fields, and a `.keyword` beside each of these, an index stays under its limit of 1,000. */
const MAX_LABEL_FIELDS = 300;
const PLAIN_NAME = /^[A-Za-z][\w:-]{0,63}$/;
const LONGEST_VALUE = 1024;

/**
 * Writes the fields of CloudKitty's documents, for dashboards and other readers. The driver never
 * reads them back, so it can leave out a label that would harm the mapping.
 */
export class DashboardFields {
  private readonly labelFields: Set<string>;

  private readonly seriesMembers = perSeries(({ type, point }) => {
    const { unit, description } = point;
    return {
      names: members({ type: clip(type), unit: clip(unit), description: description && clip(description) }),
      labels: members({
        groupby: this.admit('groupby', point.groupby),
        metadata: this.admit('metadata', point.metadata),
      }),
    };
  });

  /** `labelFields` are those that the index has already, such as `groupby.id`. */
  constructor(labelFields: Iterable<string>) {
    this.labelFields = new Set(labelFields);
  }

  /** The fields as JSON members. */
  encode(placed: PlacedPoint, withLabels: boolean): string {
    const { names, labels } = this.seriesMembers(placed);
    const { period, point } = placed;
    const start = formatTime(period.begin);
    const times = `"@timestamp":"${start}","start":"${start}","end":"${formatTime(period.end)}"`;
    const amounts = `"qty":${point.qty.toFixed()},"price":${point.price.toFixed()}`;
    return `${times},${amounts},${names},${withLabels ? labels : '"groupby":{},"metadata":{}'}`;
  }

  private admit(section: string, labels: Labels): Record<string, string | null> {
    const admitted: Record<string, string | null> = {};
    for (const [name, value] of Object.entries(labels)) {
      if (!PLAIN_NAME.test(name)) continue;
      const field = `${section}.${name}`;
      if (this.labelFields.size < MAX_LABEL_FIELDS) this.labelFields.add(field);
      const text = labelText(value);
      if (this.labelFields.has(field)) admitted[name] = text && clip(text);
    }
    return admitted;
  }
}

function members(fields: object): string {
  return JSON.stringify(fields).slice(1, -1);
}

/** Short enough for a keyword, and with no half of a surrogate pair. */
function clip(text: string): string {
  return text.slice(0, LONGEST_VALUE).replace(/\p{Surrogate}/gu, '\uFFFD');
}
