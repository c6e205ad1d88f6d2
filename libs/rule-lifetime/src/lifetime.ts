import { InvalidInputError, type Instant } from '@margay/sdk';
import { formatRuleTime, type GivenTime, type LifetimeInput } from './wire';

/** From `start` up to, but without, `end`. Null leaves that side open. */
export interface Span {
  readonly start: Instant | null;
  readonly end: Instant | null;
}

/** When a rule is in force, and who made it so. The names are those of the API and of the columns. */
export interface Lifetime extends Span {
  readonly description: string | null;
  readonly created_at: Instant;
  readonly created_by: string;
  readonly updated_by: string | null;
  readonly deleted: Instant | null;
  readonly deleted_by: string | null;
}

/** Who changes a rule, and when. */
export interface Editor {
  readonly userId: string;
  readonly now: Instant;
}

export function covers({ start, end }: Span, instant: Instant): boolean {
  return (start === null || start <= instant) && (end === null || instant < end);
}

/** Whether the rule applies to a period that begins at `instant`. */
export function isInForce(rule: Lifetime, instant: Instant): boolean {
  return rule.deleted === null && covers(rule, instant);
}

/** A span that starts at the instant at which another ends does not overlap it. */
export function overlaps(a: Span, b: Span): boolean {
  return (a.start ?? -Infinity) < (b.end ?? Infinity) && (b.start ?? -Infinity) < (a.end ?? Infinity);
}

/** A rule that may have priced usage already, so that only its end can still be set. */
function isRunning({ start }: Span, now: Instant): boolean {
  return start !== null && start <= now;
}

/** A lifetime with no checks made. */
export function stampCreated(span: Span, description: string | null, { now, userId }: Editor): Lifetime {
  const audit = { created_at: now, created_by: userId, updated_by: null, deleted: null, deleted_by: null };
  return { start: span.start, end: span.end, description, ...audit };
}

export function stampDeleted<Rule extends Lifetime>(rule: Rule, { now, userId }: Editor): Rule {
  return { ...rule, deleted: now, deleted_by: userId };
}

/** The checked lifetime of a new rule. A `defaultStart` of null means all time. */
export function newLifetime(
  input: LifetimeInput,
  editor: Editor,
  defaultStart: Instant | null = editor.now,
): Lifetime {
  const span = { start: input.start?.instant ?? defaultStart, end: input.end?.instant ?? null };
  checkSpan(span, { start: null, end: null }, input.force ? -Infinity : editor.now);
  return stampCreated(span, input.description ?? null, editor);
}

/**
 * The rule after a PUT, or undefined if the PUT changes nothing, which is always allowed. `edits`
 * holds the module's own attributes in their stored form; undefined ones stay as they are. An edit
 * that cannot be applied is refused.
 */
export function editRule<Rule extends Lifetime>(
  stored: Rule,
  input: LifetimeInput,
  edits: Partial<Rule>,
  { now, userId }: Editor,
): Rule | undefined {
  const running = isRunning(stored, now);
  const start = input.start ? instantOf(input.start, stored.start) : undefined;
  const end = input.end && instantOf(input.end, stored.end);
  const onlyEnds = endsRunningRule(stored, input, now);
  const changes = Object.entries({ ...edits, start, end, description: input.description }).filter(
    ([key, value]) =>
      value !== undefined &&
      (value ?? '') !== (stored[key as keyof Rule] ?? '') &&
      !(onlyEnds && (value ?? '') === ''),
  );
  if (changes.length === 0) return undefined;

  const edited: Rule = { ...stored, ...Object.fromEntries(changes), updated_by: userId };
  const earliest = input.force ? -Infinity : now;
  if (running)
    checkOnlyEndIsSet(
      stored,
      changes.some(([key]) => key !== 'end'),
    );
  if (running && (edited.end ?? Infinity) < earliest) {
    throw new InvalidInputError(`End date must be in the future. ${pastAdvice(edited.end, now)}`);
  }
  checkSpan(edited, stored, earliest);
  return edited;
}

/**
 * Whether a PUT sets the end of a running rule without echoing the rule. Such a body fills the fields
 * that it does not mean with null, empty text or zero; anywhere else those values are edits.
 */
export function endsRunningRule(stored: Span, input: LifetimeInput, now: Instant): boolean {
  return isRunning(stored, now) && Boolean(input.end) && !input.created_at;
}

function instantOf(given: GivenTime, stored: Instant | null): Instant {
  return stored !== null && given.text === formatRuleTime(stored) ? stored : given.instant;
}

// Clients match the texts of these errors, so they are part of the API.
function checkOnlyEndIsSet(stored: Span, othersChange: boolean): void {
  if (stored.end !== null) {
    throw new InvalidInputError(
      'Cannot update a rule that was already processed and has a defined end date.',
    );
  }
  if (othersChange) {
    throw new InvalidInputError(
      'You are allowed to update only the attribute [end] as this rule is already running as it ' +
        `started on [${spell(stored.start)}]`,
    );
  }
}

/** Checks the order of the bounds, and that none was moved to before `earliest`. */
function checkSpan(span: Span, before: Span, earliest: Instant): void {
  const checkBound = (bound: keyof Span) => {
    if (span[bound] === before[bound] || (span[bound] ?? Infinity) >= earliest) return;
    throw new InvalidInputError(
      `Cannot create a rule with ${bound} in the past. ${pastAdvice(span[bound], earliest)}`,
    );
  };
  checkBound('start');
  if ((span.start ?? -Infinity) >= (span.end ?? Infinity)) {
    throw new InvalidInputError(
      `Cannot create a rule with start after end. It would start on [${spell(span.start)}] and end on ` +
        `[${spell(span.end)}].`,
    );
  }
  checkBound('end');
}

function pastAdvice(bound: Instant | null, now: Instant): string {
  return (
    `[${spell(bound)}] is before [${spell(now)}]. Send force=true to accept that; ` +
    'periods that are rated already keep their prices until they are reprocessed.'
  );
}

function spell(instant: Instant | null): string {
  return instant === null ? 'None' : formatRuleTime(instant).replace('T', ' ');
}
