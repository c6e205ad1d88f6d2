import { Link, withParameters } from '../session/location';

interface SegmentsProps {
  label: string;
  /** The parameter of the address that holds the choice. */
  parameter: string;
  value: string;
  titles: Readonly<Record<string, string>>;
}

/** Chooses among a few lists, each from its first page. */
export function Segments({ label, parameter, value, titles }: SegmentsProps) {
  return (
    <nav aria-label={label} className="segments">
      {Object.entries(titles).map(([name, title]) => (
        <Link
          key={name}
          href={withParameters({ [parameter]: name, offset: undefined })}
          aria-current={name === value}
        >
          {title}
        </Link>
      ))}
    </nav>
  );
}
