import type { ReactNode } from 'react';
import { PAGE_SIZE } from '../api/client';
import { navigate, useOffset, withParameters } from '../session/location';
import { formatNumber } from '../values/amounts';

export interface Column<Row> {
  readonly title: string;
  /** Shown in place of the title. */
  readonly heading?: ReactNode;
  /** `number` aligns right, `tight` never wraps, and `optional` is dropped on a narrow screen. */
  readonly className?: string;
  readonly cell: (row: Row) => ReactNode;
}

interface TableProps<Row> {
  label: string;
  rows: readonly Row[];
  columns: readonly (Column<Row> | false)[];
  keyOf?: (row: Row) => string;
  /** On a narrow screen each row becomes a block of labelled cells, since no column can be spared. */
  stacks?: boolean;
}

export function Table<Row>({ label, rows, columns, keyOf, stacks }: TableProps<Row>) {
  const shown = columns.filter((column) => column !== false);
  return (
    <div className="scroll" role="group" aria-label={label} tabIndex={0}>
      <table aria-label={label} className={stacks ? 'stacks' : undefined}>
        <thead>
          <tr>
            {shown.map(({ title, heading, className }) => (
              <th key={title} scope="col" className={className}>
                {heading ?? title}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row, index) => (
            <tr key={keyOf?.(row) ?? index}>
              {shown.map(({ title, className, cell }) => (
                <td key={title} className={className} data-title={title}>
                  {cell(row)}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

/** The server pages every list, so a view costs the same for ten scopes as for ten thousand. */
interface PagerProps {
  /** The parameter of the address that holds the offset. */
  parameter?: string;
  /** How many rows this page has. */
  count: number;
  total?: string;
  /** Where the total is not known. */
  hasMore?: boolean;
}

export function Pager({ parameter = 'offset', count, total, hasMore }: PagerProps) {
  const offset = useOffset(parameter);
  const hasNext = hasMore ?? offset + count < Number(total);
  const go = (to: number) => navigate(withParameters({ [parameter]: to > 0 ? to : undefined }));
  if (offset === 0 && !hasNext) return null;
  return (
    <div className="row pager">
      <span className="muted">
        {count > 0 &&
          `${formatNumber(offset + 1)}–${formatNumber(offset + count)}${total ? ` of ${formatNumber(total)}` : ''}`}
      </span>
      <button disabled={offset === 0} onClick={() => go(count > 0 ? offset - PAGE_SIZE : 0)}>
        Previous
      </button>
      <button disabled={!hasNext} onClick={() => go(offset + PAGE_SIZE)}>
        Next
      </button>
    </div>
  );
}
