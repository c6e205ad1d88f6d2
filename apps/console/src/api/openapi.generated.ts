// Made from the OpenAPI document by `npm run generate`. Do not edit.

export interface components {
  schemas: {
    'GET ': {
      versions: {
        id: string;
        links: {
          href: string;
          rel: string;
        }[];
        status: string;
      }[];
    };
    'GET auth': {
      /** @enum {string} */
      strategy: 'keystone' | 'token' | 'noauth';
    };
    'POST auth/tokens': {
      token: string;
      /** Format: date-time */
      expires_at: string;
    };
    'GET health/live': {
      /** @enum {string} */
      status: 'ok' | 'degraded' | 'failing';
      checks: {
        [key: string]: string;
      };
    };
    'GET health/ready': {
      /** @enum {string} */
      status: 'ok' | 'degraded' | 'failing';
      checks: {
        [key: string]: string;
      };
    };
    'GET healthcheck': {
      detailed: boolean;
      reasons: string[];
    };
    'GET v1/info/config': {
      [key: string]: unknown;
    };
    'GET v2/completeness': {
      /** Format: date-time */
      begin: string;
      /** Format: date-time */
      end: string;
      /** @description Nothing is pending or doubted in the window, for any of the scopes. */
      complete: boolean;
      /** @description How far every active scope is rated. Null if there is none. */
      rated_until: string | null;
      /** @description The ids of the open notices that concern the window. */
      notices: number[];
      /** @description They come first in the results. */
      incomplete_scopes: number;
      /** @description On all pages. */
      total: number;
      results: {
        scope_id: string;
        complete: boolean;
        /** @description Null for a scope that Margay does not rate. */
        rated_until: string | null;
        active: boolean;
        pending: {
          /** @enum {string} */
          kind: 'not-due' | 'unrated' | 'paused' | 'reset' | 'task' | 'look' | 'write';
          /** Format: date-time */
          begin: string;
          /** Format: date-time */
          end: string;
          failing: boolean;
          /** @description For admins only. */
          error: string | null;
        }[];
        doubted: {
          notice_id: number;
          code: string;
          /** Format: date-time */
          begin: string;
          /** Format: date-time */
          end: string;
        }[];
      }[];
    };
    'GET v2/dataframes': {
      total: number;
      dataframes: {
        period: {
          /** Format: date-time */
          begin: string;
          /** Format: date-time */
          end: string;
        };
        /** @description The points, by metric type. */
        usage: {
          [key: string]: {
            vol: {
              unit: string;
              /** Format: decimal */
              qty: number;
            };
            rating: {
              /** Format: decimal */
              price: number;
            };
            groupby: {
              [key: string]: string | number | boolean | null;
            };
            metadata: {
              [key: string]: string | number | boolean | null;
            };
          }[];
        };
      }[];
    };
    'GET v2/explain': {
      total: number;
      explanations: {
        scope_id: string | null;
        /** Format: date-time */
        begin: string;
        /** Format: date-time */
        end: string;
        type: string;
        unit: string;
        /** Format: decimal */
        qty: number;
        groupby: {
          [key: string]: string | number | boolean | null;
        };
        metadata: {
          [key: string]: string | number | boolean | null;
        };
        /** Format: decimal */
        price: number;
        /** @description Null if the rules could not be run. */
        computed_price: number | null;
        reproduced: boolean;
        revision: number;
        notes: string[];
        modules: {
          module: string;
          /** Format: decimal */
          amount: number;
          steps: {
            text: string;
            amount: number | null;
            rule: {
              id: string;
              name: string;
              counted: boolean;
            } | null;
          }[];
        }[];
      }[];
    };
    'POST v2/explain/quote': {
      total: number;
      explanations: {
        scope_id: string | null;
        /** Format: date-time */
        begin: string;
        /** Format: date-time */
        end: string;
        type: string;
        unit: string;
        /** Format: decimal */
        qty: number;
        groupby: {
          [key: string]: string | number | boolean | null;
        };
        metadata: {
          [key: string]: string | number | boolean | null;
        };
        /** Format: decimal */
        price: number;
        /** @description Null if the rules could not be run. */
        computed_price: number | null;
        reproduced: boolean;
        revision: number;
        notes: string[];
        modules: {
          module: string;
          /** Format: decimal */
          amount: number;
          steps: {
            text: string;
            amount: number | null;
            rule: {
              id: string;
              name: string;
              counted: boolean;
            } | null;
          }[];
        }[];
      }[];
    };
    'GET v2/identity': {
      user_id: string;
      user_name: string;
      project_id: string | null;
      project_name: string | null;
      roles: string[];
      is_admin: boolean;
      /** @description The policy rules that the caller passes on their own project. */
      allowed: string[];
      scope_key: string;
      /** @description In seconds. */
      period: number;
    };
    'GET v2/notices': {
      /** @description On all pages. */
      total: number;
      results: {
        id: number;
        /** @description The kind of cause. */
        code: string;
        /** @enum {string} */
        status: 'open' | 'resolved' | 'accepted';
        message: string;
        advice: string;
        /** @description `margay`, or the plugin that raised it. */
        origin: string;
        /** @description The metric types concerned. Empty for any. */
        types: string[];
        /** @description In a list of notices, the first 20. Null for every scope. */
        scopes: string[] | null;
        scope_count: number | null;
        /** @description Null for any time. */
        begin: string | null;
        end: string | null;
        /** @description How many rows, values or points are concerned, if they were counted. */
        count: number | null;
        file: string | null;
        line: number | null;
        /** Format: date-time */
        opened_at: string;
        closed_at: string | null;
        accepted_by: string | null;
        reason: string | null;
      }[];
    };
    'GET v2/notices/{notice_id}': {
      id: number;
      /** @description The kind of cause. */
      code: string;
      /** @enum {string} */
      status: 'open' | 'resolved' | 'accepted';
      message: string;
      advice: string;
      /** @description `margay`, or the plugin that raised it. */
      origin: string;
      /** @description The metric types concerned. Empty for any. */
      types: string[];
      /** @description In a list of notices, the first 20. Null for every scope. */
      scopes: string[] | null;
      scope_count: number | null;
      /** @description Null for any time. */
      begin: string | null;
      end: string | null;
      /** @description How many rows, values or points are concerned, if they were counted. */
      count: number | null;
      file: string | null;
      line: number | null;
      /** Format: date-time */
      opened_at: string;
      closed_at: string | null;
      accepted_by: string | null;
      reason: string | null;
    };
    'POST v2/notices/{notice_id}/accept': {
      id: number;
      /** @description The kind of cause. */
      code: string;
      /** @enum {string} */
      status: 'open' | 'resolved' | 'accepted';
      message: string;
      advice: string;
      /** @description `margay`, or the plugin that raised it. */
      origin: string;
      /** @description The metric types concerned. Empty for any. */
      types: string[];
      /** @description In a list of notices, the first 20. Null for every scope. */
      scopes: string[] | null;
      scope_count: number | null;
      /** @description Null for any time. */
      begin: string | null;
      end: string | null;
      /** @description How many rows, values or points are concerned, if they were counted. */
      count: number | null;
      file: string | null;
      line: number | null;
      /** Format: date-time */
      opened_at: string;
      closed_at: string | null;
      accepted_by: string | null;
      reason: string | null;
    };
    'GET v2/rates': {
      module: string;
      /** Format: date-time */
      from: string;
      card: string;
    };
    'POST v2/rates/apply': {
      module: string;
      /** Format: date-time */
      from: string;
      changes: {
        type: string;
        subject: string;
        before: string | null;
        after: string | null;
      }[];
      warnings: string[];
      enables_module: boolean;
      stale_scopes: number;
      reprocessed_scopes: number;
    };
    'POST v2/rates/plan': {
      module: string;
      /** Format: date-time */
      from: string;
      changes: {
        type: string;
        subject: string;
        before: string | null;
        after: string | null;
      }[];
      warnings: string[];
      enables_module: boolean;
      stale_scopes: number;
    };
    'GET v2/rates/rules': {
      total: number;
      results: {
        id: string;
        /** @enum {string} */
        kind: 'mapping' | 'threshold';
        service: string;
        field: string | null;
        value: string | null;
        group: string | null;
        tenant: string | null;
        level: number | null;
        /** @enum {string} */
        type: 'flat' | 'rate';
        /** Format: decimal */
        cost: number;
        /** @description Null for one period. */
        per: ('second' | 'minute' | 'hour' | 'day' | 'week') | null;
        description: string | null;
        start: string | null;
        end: string | null;
        created_at: string | null;
        created_by: string | null;
        updated_by: string | null;
        deleted: string | null;
        deleted_by: string | null;
      }[];
    };
    'GET v2/rates/schema': {
      [key: string]: unknown;
    };
    'POST v2/rates/simulate': {
      /** Format: date-time */
      begin: string;
      /** Format: date-time */
      end: string;
      /** Format: date-time */
      from: string;
      points: number;
      warnings: string[];
      /** Format: decimal */
      old: number;
      /** Format: decimal */
      new: number;
      /** Format: decimal */
      difference: number;
      /** @description On all pages. */
      total: number;
      results: {
        scope_id: string | null;
        type: string;
        /** Format: decimal */
        old: number;
        /** Format: decimal */
        new: number;
        /** Format: decimal */
        difference: number;
      }[];
    };
    'POST v2/rates/simulate application/x-ndjson':
      | {
          progress: {
            points: number;
            total: number;
            /** Format: date-time */
            at: string;
          };
        }
      | {
          result: {
            /** Format: date-time */
            begin: string;
            /** Format: date-time */
            end: string;
            /** Format: date-time */
            from: string;
            points: number;
            warnings: string[];
            /** Format: decimal */
            old: number;
            /** Format: decimal */
            new: number;
            /** Format: decimal */
            difference: number;
            /** @description On all pages. */
            total: number;
            results: {
              scope_id: string | null;
              type: string;
              /** Format: decimal */
              old: number;
              /** Format: decimal */
              new: number;
              /** Format: decimal */
              difference: number;
            }[];
          };
        };
    'GET v2/rating/modules': {
      modules: {
        module_id: string;
        description: string;
        enabled: boolean;
        /** @description The highest runs first. */
        priority: number;
        hot_config: boolean;
      }[];
    };
    /** @description The price. */
    'POST v2/rating/modules': string;
    'GET v2/rating/modules/{module_id}': {
      module_id: string;
      description: string;
      enabled: boolean;
      /** @description The highest runs first. */
      priority: number;
      hot_config: boolean;
    };
    'GET v2/scope': {
      /** @description On all pages. */
      total: number;
      results: {
        scope_id: string;
        scope_key: string;
        fetcher: string;
        collector: string;
        /**
         * Format: date-time
         * @description The begin of the last period that is rated.
         */
        last_processed_timestamp: string;
        active: boolean;
        /** Format: date-time */
        scope_activation_toggle_date: string;
        /**
         * Format: date-time
         * @description Another name for last_processed_timestamp.
         */
        state: string;
        /** @description For how long the next period has been due. */
        lag_seconds: number;
        last_error: string | null;
        next_retry: string | null;
        pending_reset: string | null;
      }[];
    };
    'PUT v2/scope': Record<string, never>;
    'PATCH v2/scope': {
      scope_id: string;
      scope_key: string;
      fetcher: string;
      collector: string;
      /**
       * Format: date-time
       * @description The begin of the last period that is rated.
       */
      last_processed_timestamp: string;
      active: boolean;
      /** Format: date-time */
      scope_activation_toggle_date: string;
      /**
       * Format: date-time
       * @description Another name for last_processed_timestamp.
       */
      state: string;
      /** @description For how long the next period has been due. */
      lag_seconds: number;
      last_error: string | null;
      next_retry: string | null;
      pending_reset: string | null;
    };
    'POST v2/scope': {
      scope_id: string;
      scope_key: string;
      fetcher: string;
      collector: string;
      /**
       * Format: date-time
       * @description The begin of the last period that is rated.
       */
      last_processed_timestamp: string;
      active: boolean;
      /** Format: date-time */
      scope_activation_toggle_date: string;
      /**
       * Format: date-time
       * @description Another name for last_processed_timestamp.
       */
      state: string;
      /** @description For how long the next period has been due. */
      lag_seconds: number;
      last_error: string | null;
      next_retry: string | null;
      pending_reset: string | null;
    };
    'GET v2/summary': {
      total: number;
      /** @description Of a table: begin, end, the figures, then the keys of the group. */
      columns?: string[];
      results:
        | (string | number | null)[][]
        | {
            [key: string]: string | number | null;
          }[];
      /** @enum {string} */
      format?: 'table' | 'object';
    };
    'POST v2/task/reprocess': Record<string, never>;
    'POST v2/task/reprocesses': Record<string, never>;
    'GET v2/task/reprocesses': {
      results: {
        scope_id: string;
        reason: string;
        /** @description UTC, with no zone. */
        start_reprocess_time: string;
        /** @description UTC, with no zone. */
        end_reprocess_time: string;
        /** @description UTC, with no zone. Empty until a period is done. */
        current_reprocess_time: string;
        task_id: number;
        /** @enum {string} */
        status: 'pending' | 'finished' | 'stopped' | 'cancelled';
        /** @enum {string} */
        source: 'collector' | 'stored';
        accept_empty: boolean;
        periods_done: number;
        periods_total: number;
        last_error: string | null;
        /** @description UTC, with no zone. */
        next_retry: string | null;
        /** @description UTC, with no zone. */
        created_at: string;
        created_by: string;
        keep_pushed: boolean;
      }[];
    };
    'GET v2/task/reprocesses/{scope_id}': {
      results: {
        scope_id: string;
        reason: string;
        /** @description UTC, with no zone. */
        start_reprocess_time: string;
        /** @description UTC, with no zone. */
        end_reprocess_time: string;
        /** @description UTC, with no zone. Empty until a period is done. */
        current_reprocess_time: string;
        task_id: number;
        /** @enum {string} */
        status: 'pending' | 'finished' | 'stopped' | 'cancelled';
        /** @enum {string} */
        source: 'collector' | 'stored';
        accept_empty: boolean;
        periods_done: number;
        periods_total: number;
        last_error: string | null;
        /** @description UTC, with no zone. */
        next_retry: string | null;
        /** @description UTC, with no zone. */
        created_at: string;
        created_by: string;
        keep_pushed: boolean;
      }[];
    };
    'GET v2/unpriced': {
      /** @description On all pages. */
      total: number;
      results: {
        type: string;
        labels: {
          [key: string]: string | null;
        };
        unit: string;
        /** Format: decimal */
        qty: number;
        points: number;
        scopes: number;
        /** Format: date-time */
        first: string;
        /** Format: date-time */
        last: string;
      }[];
    };
  };
  responses: never;
  parameters: never;
  requestBodies: never;
  headers: never;
  pathItems: never;
}
