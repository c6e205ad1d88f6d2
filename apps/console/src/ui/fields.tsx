import { useEffect, useId, useState, type InputHTMLAttributes } from 'react';
import { navigate, useLocation, withParameters } from '../session/location';
import { isoTime, parseTime, type Time } from '../values/time';

type FieldProps = InputHTMLAttributes<HTMLInputElement> & { label: string; hint?: string };

export function Field({ label, hint, ...input }: FieldProps) {
  const id = useId();
  return (
    <div className="field">
      <label htmlFor={id}>{label}</label>
      <input id={id} aria-describedby={hint && `${id}-hint`} {...input} />
      {hint && <small id={`${id}-hint`}>{hint}</small>}
    </div>
  );
}

export function Check({
  label,
  checked,
  onChange,
}: {
  label: string;
  checked: boolean;
  onChange: (checked: boolean) => void;
}) {
  return (
    <label className="check">
      <input type="checkbox" checked={checked} onChange={(event) => onChange(event.target.checked)} /> {label}
    </label>
  );
}

interface TimeFieldProps extends Omit<FieldProps, 'onChange'> {
  initial?: Time;
  /** Given undefined while the field is empty or incomplete. */
  onChange: (time: Time | undefined) => void;
}

export function TimeField({ initial, onChange, ...field }: TimeFieldProps) {
  return (
    <Field
      type="datetime-local"
      max="9999-12-31T00:00"
      defaultValue={initial === undefined ? '' : isoTime(initial).replace(/(:00)?Z$/, '')}
      onChange={({ target }) =>
        onChange(Number.isNaN(parseTime(target.value)) ? undefined : parseTime(target.value))
      }
      {...field}
    />
  );
}

const TYPING_PAUSE_MS = 250;

/** Keeps its text in the address's `search`, and goes back to the first page of the list. */
export function SearchField({ label }: { label: string }) {
  const search = useLocation().searchParams.get('search') ?? '';
  const [typed, setTyped] = useState<string>();
  useEffect(() => {
    if (typed === undefined) return;
    const timer = setTimeout(() => {
      navigate(withParameters({ search: typed || undefined, offset: undefined }), { replace: true });
      setTyped(undefined);
    }, TYPING_PAUSE_MS);
    return () => clearTimeout(timer);
  }, [typed]);
  return (
    <input
      type="search"
      aria-label={label}
      placeholder={label}
      value={typed ?? search}
      onChange={({ target }) => setTyped(target.value)}
    />
  );
}
