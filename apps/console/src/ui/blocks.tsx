import { useEffect, useId, useRef, type ReactNode } from 'react';

export function PageHeading({ title, note }: { title: string; note: string }) {
  return (
    <div>
      <h1>
        <bdi>{title}</bdi>
      </h1>
      <p className="muted">{note}</p>
    </div>
  );
}

export function Card({
  title,
  actions,
  className = '',
  children,
}: {
  title: string;
  actions?: ReactNode;
  className?: string;
  children: ReactNode;
}) {
  const id = useId();
  return (
    <section className={`card stack ${className}`} aria-labelledby={id}>
      <div className="row spread">
        <h2 id={id}>{title}</h2>
        {actions && <div className="row">{actions}</div>}
      </div>
      {children}
    </section>
  );
}

export function Figure({ title, children }: { title: string; children: ReactNode }) {
  return (
    <div className="card figure" role="group" aria-label={title}>
      <span className="muted">{title}</span>
      {children}
    </div>
  );
}

export function Badge({ tone, children }: { tone: 'good' | 'warn' | 'bad' | 'plain'; children: ReactNode }) {
  return <span className={`badge ${tone}`}>{children}</span>;
}

/** A modal dialog, open for as long as it is rendered. The browser keeps the focus in it and closes it on Escape. */
export function Dialog({
  title,
  dismissal = 'Close',
  onClose,
  children,
}: {
  title: string;
  /** The text of the button that leaves it. */
  dismissal?: string;
  onClose: () => void;
  children: ReactNode;
}) {
  const id = useId();
  const dialog = useRef<HTMLDialogElement>(null);
  useEffect(() => {
    const opener = document.activeElement;
    dialog.current?.showModal();
    return () => {
      if (opener instanceof HTMLElement) opener.focus();
    };
  }, []);
  return (
    <dialog ref={dialog} aria-labelledby={id} onClose={onClose}>
      <div className="stack">
        <div className="row spread">
          <h2 id={id}>{title}</h2>
          <button className="quiet" onClick={onClose}>
            {dismissal}
          </button>
        </div>
        {children}
      </div>
    </dialog>
  );
}
