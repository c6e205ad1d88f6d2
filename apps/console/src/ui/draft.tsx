import { useState } from 'react';

/** Text that is being edited. It outlasts a reload of the tab, and is null while nothing is changed. */
export function useDraft(key: string) {
  const [edited, setEdited] = useState(() => sessionStorage.getItem(key));
  const [outcome, setOutcome] = useState<string>();
  const edit = (text: string | null, message?: string) => {
    if (text === null) sessionStorage.removeItem(key);
    else sessionStorage.setItem(key, text);
    setEdited(text);
    setOutcome(message);
  };
  const discard = edited !== null && <button onClick={() => edit(null)}>Discard the draft</button>;
  return { edited, edit, outcome, discard };
}

/** Faults are reported by line, so it says which line the cursor is on. */
export function YamlField({
  label,
  text,
  onEdit,
}: {
  label: string;
  text: string;
  onEdit: (text: string) => void;
}) {
  const [line, setLine] = useState(1);
  return (
    <div className="field">
      <span>YAML, line {line}</span>
      <textarea
        aria-label={label}
        rows={14}
        wrap="off"
        spellCheck={false}
        value={text}
        onChange={({ target }) => onEdit(target.value)}
        onSelect={({ currentTarget: { value, selectionStart } }) =>
          setLine(value.slice(0, selectionStart).split('\n').length)
        }
      />
    </div>
  );
}
