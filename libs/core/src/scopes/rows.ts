import type { Instant } from '@margay/sdk';
import { EntitySchema } from '@mikro-orm/core';
import { PROPERTY } from '../database/properties';

/** How far a line of work has come, and how its last attempts went. Scopes and tasks both have one. */
export interface Attempts {
  id: number;
  scopeId: string;
  /** The begin of the next period to rate. */
  nextBegin: Instant;
  /** Set while a failed batch is being split: the most scopes that may share a batch with this one. */
  maxScopes: number | null;
  /** Likewise, the most periods in one batch. */
  maxPeriods: number | null;
  /** Failures in a row. */
  failures: number;
  lastError: string | null;
  /** Milliseconds on the database's clock; 0 when nothing is waited for. */
  retryAt: number;
}

export interface ScopeRow extends Attempts {
  scopeKey: string;
  fetcher: string;
  collector: string;
  active: boolean;
  /** Set inactive by Margay for lack of usage, not by an operator. It wakes when it is listed again. */
  idle: boolean;
  toggledAt: Instant;
  /** When it was last listed or had usage. */
  seenAt: Instant;
  /** The length of its last period. `PeriodHistory` has the earlier ones. */
  periodLength: number;
  /** The revision of the rules that rated its last period. */
  revision: number | null;
  pointsPerPeriod: number | null;
  /** A reset that was asked for and not yet carried out. */
  resetTo: Instant | null;
  leaseId: number | null;
  /** The journal holds a write that the store has not confirmed. */
  unwritten: boolean;
  /** When to look next for a late write, in milliseconds on the database's clock. */
  verifyAt: number | null;
}

/** `stopped`: going on would have lost, doubled or distorted stored usage. */
export type TaskStatus = 'pending' | 'finished' | 'stopped' | 'cancelled';

export interface TaskRow extends Attempts {
  reason: string;
  firstBegin: Instant;
  lastBegin: Instant;
  /** The begin of the last period that was replaced. */
  lastDone: Instant | null;
  source: 'collector' | 'stored';
  acceptEmpty: boolean;
  keepPushed: boolean;
  status: TaskStatus;
  createdAt: Instant;
  createdBy: string;
}

const { text, integer, optionalInteger, flag } = PROPERTY;

const attempts = {
  id: { ...integer, primary: true },
  scopeId: text,
  nextBegin: integer,
  maxScopes: optionalInteger,
  maxPeriods: optionalInteger,
  failures: integer,
  lastError: { ...text, nullable: true },
  retryAt: integer,
} as const;

export const ScopeEntity = new EntitySchema<ScopeRow>({
  name: 'Scope',
  tableName: 'margay_scope',
  properties: {
    ...attempts,
    scopeKey: text,
    fetcher: text,
    collector: text,
    active: flag,
    idle: flag,
    toggledAt: integer,
    seenAt: integer,
    periodLength: integer,
    revision: optionalInteger,
    pointsPerPeriod: optionalInteger,
    resetTo: optionalInteger,
    leaseId: optionalInteger,
    unwritten: flag,
    verifyAt: optionalInteger,
  },
});

export const TaskEntity = new EntitySchema<TaskRow>({
  name: 'Task',
  tableName: 'margay_task',
  properties: {
    ...attempts,
    reason: text,
    firstBegin: integer,
    lastBegin: integer,
    lastDone: optionalInteger,
    source: text,
    acceptEmpty: flag,
    keepPushed: flag,
    status: text,
    createdAt: integer,
    createdBy: text,
  },
});
