import { useState, type ReactNode } from 'react';
import { useIdentity } from '../session/identity';
import { Link, navigate } from '../session/location';
import { Dialog } from '../ui/blocks';
import { Field, TimeField } from '../ui/fields';
import { LabelText } from '../ui/values';
import { DAY, formatSpan, monthOf, type Span } from '../values/time';
import { useFilterNames } from './file-name';
import { useDimensions } from './dimensions';
import { ACCOUNT, hrefOf, splitPair, UNGROUPED, type View } from './view';

function presets(now: number): [string, Span][] {
  const tomorrow = now - (now % DAY) + DAY;
  return [
    ...[7, 30].map((days): [string, Span] => [
      `Last ${days} days`,
      { begin: tomorrow - days * DAY, end: tomorrow },
    ]),
    ...Array.from({ length: 6 }, (_, back) => monthOf(now, -back)).map((month): [string, Span] => [
      formatSpan(month),
      month,
    ]),
    ['Last 12 months', { begin: monthOf(now, -11).begin, end: monthOf(now).end }],
  ];
}

/** A list whose last entry opens a dialog, for what the list cannot hold. */
function Choice(props: {
  label: string;
  value: string;
  options: [value: string, text: string][];
  other: string;
  onChoose: (value: string) => void;
  onOther: () => void;
}) {
  return (
    <label className="field">
      <span>{props.label}</span>
      <select
        value={props.value}
        onChange={({ target }) => (target.value === '' ? props.onOther() : props.onChoose(target.value))}
      >
        {props.options.map(([value, text]) => (
          <option key={value} value={value}>
            {text}
          </option>
        ))}
        <option value="">{props.other}</option>
      </select>
    </label>
  );
}

function ViewDialog({
  title,
  view,
  onClose,
  children,
}: {
  title: string;
  view?: View;
  onClose: () => void;
  children: ReactNode;
}) {
  return (
    <Dialog title={title} onClose={onClose}>
      <form
        className="stack"
        onSubmit={(event) => {
          event.preventDefault();
          if (view) navigate(hrefOf(view));
          onClose();
        }}
      >
        <div className="row">{children}</div>
        <div className="row end">
          <button className="primary" disabled={!view}>
            Show
          </button>
        </div>
      </form>
    </Dialog>
  );
}

export function SpanControl({ view }: { view: View }) {
  const [custom, setCustom] = useState<Partial<Span>>();
  const spans = new Map(presets(Date.now()));
  const [current = formatSpan(view.span)] =
    [...spans].find(([, { begin, end }]) => begin === view.span.begin && end === view.span.end) ?? [];
  spans.set(current, view.span);
  const { begin = NaN, end = NaN } = custom ?? {};
  return (
    <>
      <Choice
        label="Window"
        value={current}
        options={[...spans.keys()].map((name) => [name, name])}
        other="Other dates…"
        onChoose={(name) => navigate(hrefOf({ ...view, span: spans.get(name) ?? view.span }))}
        onOther={() => setCustom(view.span)}
      />
      {custom && (
        <ViewDialog
          title="Other dates"
          view={begin < end ? { ...view, span: { begin, end } } : undefined}
          onClose={() => setCustom(undefined)}
        >
          <TimeField
            label="From (UTC)"
            initial={view.span.begin}
            onChange={(begin) => setCustom({ ...custom, begin })}
          />
          <TimeField
            label="Until, not included"
            initial={view.span.end}
            onChange={(end) => setCustom({ ...custom, end })}
          />
        </ViewDialog>
      )}
    </>
  );
}

export function GroupingControl({ view }: { view: View }) {
  const { scope_key } = useIdentity();
  const { labels, nameOf } = useDimensions();
  const [other, setOther] = useState<string>();
  const keys = new Set([scope_key, ACCOUNT, 'type', ...labels, view.groupby, UNGROUPED]);
  const seconds = [...new Set([...keys, view.thenby ?? UNGROUPED])].filter(
    (key) => key !== view.groupby && key !== UNGROUPED,
  );
  return (
    <>
      <Choice
        label="Group by"
        value={view.groupby}
        options={[...keys].map((key) => [key, nameOf(key)])}
        other="Another label…"
        onChoose={(groupby) => navigate(hrefOf({ ...view, groupby }))}
        onOther={() => setOther('')}
      />
      {view.groupby !== UNGROUPED && (
        <label className="field">
          <span>Then by</span>
          <select
            value={view.thenby ?? ''}
            onChange={({ target }) => navigate(hrefOf({ ...view, thenby: target.value || undefined }))}
          >
            <option value="">Nothing</option>
            {seconds.map((key) => (
              <option key={key} value={key}>
                {nameOf(key)}
              </option>
            ))}
          </select>
        </label>
      )}
      {other !== undefined && (
        <ViewDialog
          title="Group by another label"
          view={other ? { ...view, groupby: other } : undefined}
          onClose={() => setOther(undefined)}
        >
          <Field label="Name of the label" value={other} onChange={({ target }) => setOther(target.value)} />
        </ViewDialog>
      )}
    </>
  );
}

/** The way that the drill-down has come. Each step leads back to the list from which the next was chosen. */
export function FilterTrail({ view }: { view: View }) {
  const { nameOf } = useDimensions();
  const valueOf = useFilterNames(view.filter);
  const steps = view.filter.map(splitPair);
  const backTo = (depth: number) =>
    hrefOf({ ...view, filter: view.filter.slice(0, depth), groupby: steps[depth]?.[0] ?? view.groupby });
  if (steps.length === 0) return null;
  return (
    <nav aria-label="Filters" className="trail">
      <Link href={backTo(0)}>All costs</Link>
      {steps.map(([key], index) => (
        <span key={index}>
          <bdi className="muted">{nameOf(key)}</bdi>{' '}
          <Link href={backTo(index + 1)} aria-current={index === steps.length - 1 ? 'page' : undefined}>
            <LabelText value={valueOf(view.filter[index] ?? '')} />
          </Link>
        </span>
      ))}
    </nav>
  );
}
