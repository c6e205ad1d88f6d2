import {
  field,
  formatLocalTime,
  InvalidInputError,
  parseTime,
  schema,
  type Instant,
  type Values,
} from '@margay/sdk';
import type { Lifetime } from './lifetime';

/** A time as a client sent it. The text is kept because a wall clock repeats an hour every autumn. */
export interface GivenTime {
  readonly text: string;
  readonly instant: Instant;
}

/** A bound of a rule. Without a zone it is in the server's; a date alone ends a rule at 23:59:00. */
function parseRuleTime(text: string, bound: 'start' | 'end'): Instant {
  return parseTime(text, { zone: 'local', timeOfDay: bound === 'end' ? '23:59:00' : '00:00:00' });
}

/** The server's wall clock with no zone, which is how the v1 API writes the times of rules. */
export function formatRuleTime(instant: Instant): string {
  return formatLocalTime(instant).slice(0, 19);
}

// A day is kept clear at both ends of the calendar, so that every zone can write the time.
const EARLIEST = parseTime('0001-01-02');
const LATEST = parseTime('9999-12-31T23:59:59');

/** Reads a bound of a rule; empty text counts as null. */
export function givenTime(bound: 'start' | 'end'): (raw: unknown) => GivenTime | null {
  return (text) => {
    if (text === '') return null;
    if (typeof text !== 'string') throw new InvalidInputError('must be a time such as 2026-11-02T00:00:00Z');
    const instant = parseRuleTime(text, bound);
    if (instant < EARLIEST || instant - new Date(instant * 1000).getTimezoneOffset() * 60 > LATEST) {
      throw new InvalidInputError('must lie between 0001-01-02 and 9999-12-31');
    }
    return { text, instant };
  };
}

const AUDIT_FIELDS = {
  created_at: field.text({ nullable: true, description: 'Set by the server.' }),
  created_by: field.text({ nullable: true, description: 'Set by the server.' }),
  updated_by: field.text({ nullable: true, description: 'Set by the server.' }),
  deleted: field.text({ nullable: true, description: 'When the rule was deleted. Set by the server.' }),
  deleted_by: field.text({ nullable: true, description: 'Set by the server.' }),
};

/** For POST and PUT. The audit fields are accepted, because clients echo them, but never stored. */
export const LIFETIME_INPUT = {
  start: field.custom(givenTime('start'), { description: 'When the rule comes into force.' }),
  end: field.custom(givenTime('end'), { nullable: true, description: 'When it stops; null for never.' }),
  description: field.text({ nullable: true, maxLength: 256 }),
  force: field.boolean({ default: false, description: 'Accept a start or end in the past.' }),
  ...AUDIT_FIELDS,
};

export type LifetimeInput = Values<typeof LIFETIME_INPUT>;

const nullableText = schema.text.orNull();

/** The schema of {@link lifetimeReply}. */
export const LIFETIME_SCHEMA = {
  start: nullableText.describe("In the server's zone; null for all time."),
  end: nullableText.describe("In the server's zone; null for never."),
  description: nullableText,
  created_at: nullableText,
  created_by: nullableText,
  updated_by: nullableText,
  deleted: nullableText.describe('When the rule was deleted.'),
  deleted_by: nullableText,
};

export function lifetimeReply(rule: Lifetime): Record<keyof Lifetime, string | null> {
  const time = (instant: Instant | null) => (instant === null ? null : formatRuleTime(instant));
  return {
    start: time(rule.start),
    end: time(rule.end),
    description: rule.description,
    created_at: time(rule.created_at),
    created_by: rule.created_by,
    updated_by: rule.updated_by,
    deleted: time(rule.deleted),
    deleted_by: rule.deleted_by,
  };
}
