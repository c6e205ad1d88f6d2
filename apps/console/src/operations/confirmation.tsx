import type { ReactNode } from 'react';
import { useChange } from '../api/change';
import { useApi } from '../api/client';
import { useSummary } from '../api/summary';
import { useIdentity } from '../session/identity';
import { useScopeNames } from '../session/scope-names';
import { Loaded, Problem } from '../ui/states';
import { Money } from '../ui/values';
import { countOf } from '../values/amounts';
import { parseTime, type Span, type Time } from '../values/time';
import { NO_SCOPES, type Scope } from './scope';

export interface ActionProps {
  /** None stands for every active scope. */
  chosen: readonly Scope[];
  onClose: () => void;
  onDone: (message: string) => void;
}

/** The scopes that an action is about. */
export interface Targets {
  /** Undefined for every active scope. */
  readonly ids?: readonly string[];
  readonly name: string;
  /** The begin of a period that is rated, as a default for the form. */
  readonly lastRated: Time;
  /** In milliseconds. */
  readonly period: number;
}

const NAMES_SHOWN = 5;

export function WithTargets({
  chosen,
  children,
}: {
  chosen: readonly Scope[];
  children: (targets: Targets) => ReactNode;
}) {
  const period = Number(useIdentity().period) * 1000;
  const lastRatedOf = (scopes: readonly Scope[]) =>
    Math.min(...scopes.map((scope) => parseTime(scope.last_processed_timestamp)));
  const all = useApi('v2/scope', { active: 1 }, { whenEmpty: NO_SCOPES, enabled: chosen.length === 0 });
  const ids = chosen.map(({ scope_id }) => scope_id);
  const shown = ids.slice(0, NAMES_SHOWN);
  const nameOf = useScopeNames(shown);
  if (chosen.length > 0) {
    const more = ids.length > NAMES_SHOWN ? ` and ${countOf(ids.length - NAMES_SHOWN, 'more scope')}` : '';
    return children({
      ids,
      name: shown.map((id) => nameOf(id) ?? id).join(', ') + more,
      lastRated: lastRatedOf(chosen),
      period,
    });
  }
  return (
    <Loaded query={all}>
      {({ total, results }) =>
        results.length === 0 ? (
          <p>No scope is active.</p>
        ) : (
          children({ name: `every active scope (${total})`, lastRated: lastRatedOf(results), period })
        )
      }
    </Loaded>
  );
}

interface ConfirmationProps {
  targets: Targets;
  /** The periods that will be replaced. Undefined while the form is incomplete. */
  span?: Span;
  verb: string;
  /** What happens to them, as the rest of a sentence. */
  consequence: string;
  send: () => Promise<unknown>;
  onDone: () => void;
  children: ReactNode;
}

/** A form that cannot be sent before it has said how many charges are at stake, and what they come to. */
export function Confirmation({
  targets,
  span,
  verb,
  consequence,
  send,
  onDone,
  children,
}: ConfirmationProps) {
  const { scope_key } = useIdentity();
  const filter = (targets.ids ?? []).map((id) => `${scope_key}:${id}`);
  const stake = useSummary({ span: span ?? { begin: 0, end: 0 }, filter }, span !== undefined);
  const sending = useChange(send, onDone);
  return (
    <form
      className="stack"
      onSubmit={(event) => {
        event.preventDefault();
        sending.mutate();
      }}
    >
      {children}
      {span ? (
        <Loaded query={stake}>
          {({ results: [row] }) => (
            <p className="notice warn" role="status">
              <span>
                <strong>
                  {!targets.ids && 'Up to '}
                  {countOf(row?.points ?? 0, 'charge')}, worth <Money amount={row?.rate ?? '0'} />,
                </strong>{' '}
                of <bdi>{targets.name}</bdi> {consequence}
              </span>
            </p>
          )}
        </Loaded>
      ) : (
        <p className="muted">Give the times, in order, to see what will be replaced.</p>
      )}
      <Problem error={sending.error} />
      <div className="row end">
        <button className="danger" disabled={!span || !stake.isSuccess || sending.isPending}>
          {verb}
        </button>
      </div>
    </form>
  );
}
