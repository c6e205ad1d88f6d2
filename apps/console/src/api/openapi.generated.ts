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
    'GET v2/accounts': {
      /** @description On all pages. */
      total: number;
      results: {
        id: string;
        /** @description As the billing file has it. */
        account: {
          name?: string;
          address?: string;
          email?: string;
          reference?: string;
          scopes?: string[];
          match?: {
            [key: string]: string[];
          };
          plan?: string;
          shared?: boolean;
          credits?: {
            id: string;
            /** Format: decimal */
            amount: number;
            /** @description Such as 2026-11. */
            from?: string;
            /** @description Such as 2026-11. */
            until?: string;
            types?: string[];
            monthly?: boolean;
            /** Format: decimal */
            priority?: number;
          }[];
          budgets?: {
            id: string;
            /** Format: decimal */
            amount: number;
            /** @description Such as 2026-11. */
            from?: string;
            /** @description Such as 2026-11. */
            until?: string;
            types?: string[];
            scopes?: string[];
            alert_at?: number[];
            forecast?: boolean;
          }[];
        };
        /** @description The scopes that it lists or matches. */
        members: string[];
        /** @description Its plan, with all that this inherits. */
        plan: {
          [key: string]: unknown;
        };
      }[];
    };
    'GET v2/accounts/{account}': {
      id: string;
      /** @description As the billing file has it. */
      account: {
        name?: string;
        address?: string;
        email?: string;
        reference?: string;
        scopes?: string[];
        match?: {
          [key: string]: string[];
        };
        plan?: string;
        shared?: boolean;
        credits?: {
          id: string;
          /** Format: decimal */
          amount: number;
          /** @description Such as 2026-11. */
          from?: string;
          /** @description Such as 2026-11. */
          until?: string;
          types?: string[];
          monthly?: boolean;
          /** Format: decimal */
          priority?: number;
        }[];
        budgets?: {
          id: string;
          /** Format: decimal */
          amount: number;
          /** @description Such as 2026-11. */
          from?: string;
          /** @description Such as 2026-11. */
          until?: string;
          types?: string[];
          scopes?: string[];
          alert_at?: number[];
          forecast?: boolean;
        }[];
      };
      /** @description The scopes that it lists or matches. */
      members: string[];
      /** @description Its plan, with all that this inherits. */
      plan: {
        [key: string]: unknown;
      };
    };
    'PUT v2/accounts/{account}': {
      /** @description Such as 2026-11. */
      from: string;
      changes: {
        /** @description Such as 2026-11. */
        from: string;
        /** @enum {string} */
        kind: 'plan' | 'account';
        name: string;
        /** @enum {string} */
        change: 'added' | 'changed' | 'removed';
        /** @description Those that differ. */
        keys: string[];
      }[];
      warnings: string[];
    };
    'DELETE v2/accounts/{account}': {
      /** @description Such as 2026-11. */
      from: string;
      changes: {
        /** @description Such as 2026-11. */
        from: string;
        /** @enum {string} */
        kind: 'plan' | 'account';
        name: string;
        /** @enum {string} */
        change: 'added' | 'changed' | 'removed';
        /** @description Those that differ. */
        keys: string[];
      }[];
      warnings: string[];
    };
    'PUT v2/accounts/{account}/credits/{id}': {
      /** @description Such as 2026-11. */
      from: string;
      changes: {
        /** @description Such as 2026-11. */
        from: string;
        /** @enum {string} */
        kind: 'plan' | 'account';
        name: string;
        /** @enum {string} */
        change: 'added' | 'changed' | 'removed';
        /** @description Those that differ. */
        keys: string[];
      }[];
      warnings: string[];
    };
    'DELETE v2/accounts/{account}/credits/{id}': {
      /** @description Such as 2026-11. */
      from: string;
      changes: {
        /** @description Such as 2026-11. */
        from: string;
        /** @enum {string} */
        kind: 'plan' | 'account';
        name: string;
        /** @enum {string} */
        change: 'added' | 'changed' | 'removed';
        /** @description Those that differ. */
        keys: string[];
      }[];
      warnings: string[];
    };
    'GET v2/accounts/{account}/statements': {
      /** @description On all pages. */
      total: number;
      results: {
        account: string;
        name: string;
        /** @description Such as 2026-11. */
        month: string;
        /** @enum {string} */
        status: 'draft' | 'final';
        number: string | null;
        /** @description Such as 2026-12-01, in the billing zone. Null for a draft. */
        issued_on: string | null;
        /** @description Such as 2026-12-01, in the billing zone. Null for a draft. */
        due_on: string | null;
        /** @description Nothing keeps it from closing. */
        complete: boolean;
        obstacles: {
          /** @enum {string} */
          code:
            | 'month-running'
            | 'unrated'
            | 'paused'
            | 'pending-work'
            | 'notice'
            | 'contested-scope'
            | 'undescribed'
            | 'earlier-month'
            | 'later-month'
            | 'shared-month';
          message: string;
          notice_id?: number;
        }[];
        warnings: string[];
        currency: string;
        /** @description The decimal places of its amounts. */
        digits: number;
        /**
         * Format: decimal
         * @description What the month itself costs: before corrections, credits and taxes.
         */
        charges: number;
        /**
         * Format: decimal
         * @description Before taxes.
         */
        subtotal: number;
        /** Format: decimal */
        total: number;
      }[];
    };
    'POST v2/audit': {
      /** Format: date-time */
      begin: string;
      /** Format: date-time */
      end: string;
      agree: boolean;
      scopes: number;
      /** @description How many were compared, counted for each scope. */
      periods: number;
      differences: {
        scope_id: string;
        type: string;
        /** @enum {string} */
        kind: 'more' | 'less' | 'changed' | 'gone';
        periods: number;
        points: number;
        /**
         * Format: decimal
         * @description Of the points that differ.
         */
        stored_qty: number;
        /** Format: decimal */
        source_qty: number;
        /** Format: date-time */
        begin: string;
        /** Format: date-time */
        end: string;
      }[];
      /** @description Time that the source cannot vouch for. */
      unvouched: {
        code: string;
        message: string;
        /** Format: date-time */
        begin: string;
        /** Format: date-time */
        end: string;
      }[];
      fixable_periods: number;
      scheduled_periods: number;
      /** @description The closed months that a fix corrects. */
      warnings: string[];
    };
    'POST v2/audit application/x-ndjson':
      | {
          progress: {
            done: number;
            total: number;
          };
        }
      | {
          result: {
            /** Format: date-time */
            begin: string;
            /** Format: date-time */
            end: string;
            agree: boolean;
            scopes: number;
            /** @description How many were compared, counted for each scope. */
            periods: number;
            differences: {
              scope_id: string;
              type: string;
              /** @enum {string} */
              kind: 'more' | 'less' | 'changed' | 'gone';
              periods: number;
              points: number;
              /**
               * Format: decimal
               * @description Of the points that differ.
               */
              stored_qty: number;
              /** Format: decimal */
              source_qty: number;
              /** Format: date-time */
              begin: string;
              /** Format: date-time */
              end: string;
            }[];
            /** @description Time that the source cannot vouch for. */
            unvouched: {
              code: string;
              message: string;
              /** Format: date-time */
              begin: string;
              /** Format: date-time */
              end: string;
            }[];
            fixable_periods: number;
            scheduled_periods: number;
            /** @description The closed months that a fix corrects. */
            warnings: string[];
          };
        };
    'GET v2/billing': {
      /** @description Such as 2026-11. */
      month: string;
      file: string;
    };
    'POST v2/billing/apply': {
      /** @description Such as 2026-11. */
      from: string;
      changes: {
        /** @description Such as 2026-11. */
        from: string;
        /** @enum {string} */
        kind: 'plan' | 'account';
        name: string;
        /** @enum {string} */
        change: 'added' | 'changed' | 'removed';
        /** @description Those that differ. */
        keys: string[];
      }[];
      warnings: string[];
    };
    'GET v2/billing/history': {
      /** @description On all pages. */
      total: number;
      results: {
        revision: number;
        /** @description Such as 2026-11. */
        from: string;
        /** Format: date-time */
        created_at: string;
        created_by: string;
        changes: {
          /** @description Such as 2026-11. */
          from: string;
          /** @enum {string} */
          kind: 'plan' | 'account';
          name: string;
          /** @enum {string} */
          change: 'added' | 'changed' | 'removed';
          /** @description Those that differ. */
          keys: string[];
        }[];
      }[];
    };
    'POST v2/billing/plan': {
      /** @description Such as 2026-11. */
      from: string;
      changes: {
        /** @description Such as 2026-11. */
        from: string;
        /** @enum {string} */
        kind: 'plan' | 'account';
        name: string;
        /** @enum {string} */
        change: 'added' | 'changed' | 'removed';
        /** @description Those that differ. */
        keys: string[];
      }[];
      warnings: string[];
      /** @description Each account's total for the month, as it stands and under the file. */
      accounts:
        | {
            account: string;
            name: string;
            before: number | null;
            after: number | null;
            /** Format: decimal */
            difference: number;
          }[]
        | null;
    };
    'GET v2/billing/schema': {
      [key: string]: unknown;
    };
    'GET v2/budgets': {
      /** @description On all pages. */
      total: number;
      results: {
        account: string;
        /** @description The account's. */
        name: string;
        id: string;
        /** @description Such as 2026-11. */
        month: string;
        /**
         * @description Whether the amount is for each month, or for `from` to `until`.
         * @enum {string}
         */
        kind: 'monthly' | 'span';
        /** @description Such as 2026-11. */
        from: string | null;
        /** @description Such as 2026-11. */
        until: string | null;
        /** @description Null for all. */
        scopes: string[] | null;
        /** @description Null for all. */
        types: string[] | null;
        /** @description Percentages. */
        alert_at: number[];
        currency: string;
        digits: number;
        /** Format: decimal */
        amount: number;
        /**
         * Format: decimal
         * @description Before corrections, credits and taxes. For a span, up to and with `month`.
         */
        spent: number;
        /**
         * Format: decimal
         * @description Negative once it is exceeded.
         */
        remaining: number;
        /** @description Null if the amount is 0. */
        percent: number | null;
        /** @description For the end of the month or span. Null until three days are rated. */
        forecast: number | null;
        /**
         * @description `at-risk`: the forecast exceeds the amount.
         * @enum {string}
         */
        state: 'within' | 'at-risk' | 'exceeded';
        /** @description How far all of its scopes are rated in the month. */
        rated_until: string | null;
        /** @description An open notice concerns the account. */
        doubted: boolean;
      }[];
    };
    'GET v2/budgets/{account}/{id}': {
      account: string;
      /** @description The account's. */
      name: string;
      id: string;
      /** @description Such as 2026-11. */
      month: string;
      /**
       * @description Whether the amount is for each month, or for `from` to `until`.
       * @enum {string}
       */
      kind: 'monthly' | 'span';
      /** @description Such as 2026-11. */
      from: string | null;
      /** @description Such as 2026-11. */
      until: string | null;
      /** @description Null for all. */
      scopes: string[] | null;
      /** @description Null for all. */
      types: string[] | null;
      /** @description Percentages. */
      alert_at: number[];
      currency: string;
      digits: number;
      /** Format: decimal */
      amount: number;
      /**
       * Format: decimal
       * @description Before corrections, credits and taxes. For a span, up to and with `month`.
       */
      spent: number;
      /**
       * Format: decimal
       * @description Negative once it is exceeded.
       */
      remaining: number;
      /** @description Null if the amount is 0. */
      percent: number | null;
      /** @description For the end of the month or span. Null until three days are rated. */
      forecast: number | null;
      /**
       * @description `at-risk`: the forecast exceeds the amount.
       * @enum {string}
       */
      state: 'within' | 'at-risk' | 'exceeded';
      /** @description How far all of its scopes are rated in the month. */
      rated_until: string | null;
      /** @description An open notice concerns the account. */
      doubted: boolean;
      /** @description The last day of each earlier month of a span, then the month's rated days. */
      burn_down: {
        /** @description Such as 2026-11-30, in the billing zone. */
        date: string;
        /**
         * Format: decimal
         * @description By the end of that day.
         */
        spent: number;
        /** Format: decimal */
        remaining: number;
      }[];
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
      /** @description From then on no processor has looked for scopes, so some may be missing. */
      unsearched_since: string | null;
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
    'GET v2/costs': {
      /** @description On all pages. */
      total: number;
      results: {
        /** @description A value for each key of `groupby`. */
        group: (string | null)[];
        /** @description For each of those that is a scope or an account with a name. */
        names: (string | null)[];
        /** @description Those whose charges it holds. Known only on a page of scopes or accounts that has few of them. */
        scopes: string[] | null;
        /** Format: decimal */
        cost: number;
        quantities: {
          type: string;
          /** Format: decimal */
          qty: number;
          unit: string;
        }[];
        /**
         * Format: decimal
         * @description 0 if no earlier window is given.
         */
        previous_cost: number;
        /**
         * Format: decimal
         * @description The part of the change that quantities explain, at the earlier prices.
         */
        usage_change: number;
        /**
         * Format: decimal
         * @description The rest of the change.
         */
        price_change: number;
      }[];
    };
    'GET v2/costs/extent': {
      /** @description Null if there are no charges. */
      first: {
        /** Format: date-time */
        begin: string;
        /** Format: date-time */
        end: string;
      } | null;
      /** @description Null if there are no charges. */
      last: {
        /** Format: date-time */
        begin: string;
        /** Format: date-time */
        end: string;
      } | null;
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
    'GET v2/events': {
      /** @description On all pages. */
      total: number;
      results: {
        id: number;
        /** @description Its `webhook-id`, and the start of its mail's `Message-ID`. */
        message_id: string;
        /** @enum {string} */
        type:
          'budget.crossed' | 'budget.forecast' | 'credit.low' | 'statement.closed' | 'notice.opened' | 'test';
        /** Format: date-time */
        timestamp: string;
        account: string | null;
        /** @description One line for people. */
        summary: string;
        /** @description As the webhook has it. */
        data: {
          [key: string]: unknown;
        };
        /** @description Empty if it had nowhere to go. */
        deliveries: {
          /** @enum {string} */
          channel: 'webhook' | 'mail';
          /** @description Null for a webhook. */
          recipient: string | null;
          /** @enum {string} */
          state: 'pending' | 'delivered' | 'failed';
          attempts: number;
          /** @description Why the last attempt failed. */
          error: string | null;
          last_attempt_at: string | null;
          /** @description Of a pending one; null if it is due at once. */
          next_attempt_at: string | null;
        }[];
      }[];
    };
    'POST v2/events/retry': {
      queued: number;
    };
    'POST v2/events/test': {
      id: number;
      /** @description Its `webhook-id`, and the start of its mail's `Message-ID`. */
      message_id: string;
      /** @enum {string} */
      type:
        'budget.crossed' | 'budget.forecast' | 'credit.low' | 'statement.closed' | 'notice.opened' | 'test';
      /** Format: date-time */
      timestamp: string;
      account: string | null;
      /** @description One line for people. */
      summary: string;
      /** @description As the webhook has it. */
      data: {
        [key: string]: unknown;
      };
      /** @description Empty if it had nowhere to go. */
      deliveries: {
        /** @enum {string} */
        channel: 'webhook' | 'mail';
        /** @description Null for a webhook. */
        recipient: string | null;
        /** @enum {string} */
        state: 'pending' | 'delivered' | 'failed';
        attempts: number;
        /** @description Why the last attempt failed. */
        error: string | null;
        last_attempt_at: string | null;
        /** @description Of a pending one; null if it is due at once. */
        next_attempt_at: string | null;
      }[];
    };
    'GET v2/events/{event_id}': {
      id: number;
      /** @description Its `webhook-id`, and the start of its mail's `Message-ID`. */
      message_id: string;
      /** @enum {string} */
      type:
        'budget.crossed' | 'budget.forecast' | 'credit.low' | 'statement.closed' | 'notice.opened' | 'test';
      /** Format: date-time */
      timestamp: string;
      account: string | null;
      /** @description One line for people. */
      summary: string;
      /** @description As the webhook has it. */
      data: {
        [key: string]: unknown;
      };
      /** @description Empty if it had nowhere to go. */
      deliveries: {
        /** @enum {string} */
        channel: 'webhook' | 'mail';
        /** @description Null for a webhook. */
        recipient: string | null;
        /** @enum {string} */
        state: 'pending' | 'delivered' | 'failed';
        attempts: number;
        /** @description Why the last attempt failed. */
        error: string | null;
        last_attempt_at: string | null;
        /** @description Of a pending one; null if it is due at once. */
        next_attempt_at: string | null;
      }[];
    };
    'POST v2/events/{event_id}/retry': {
      id: number;
      /** @description Its `webhook-id`, and the start of its mail's `Message-ID`. */
      message_id: string;
      /** @enum {string} */
      type:
        'budget.crossed' | 'budget.forecast' | 'credit.low' | 'statement.closed' | 'notice.opened' | 'test';
      /** Format: date-time */
      timestamp: string;
      account: string | null;
      /** @description One line for people. */
      summary: string;
      /** @description As the webhook has it. */
      data: {
        [key: string]: unknown;
      };
      /** @description Empty if it had nowhere to go. */
      deliveries: {
        /** @enum {string} */
        channel: 'webhook' | 'mail';
        /** @description Null for a webhook. */
        recipient: string | null;
        /** @enum {string} */
        state: 'pending' | 'delivered' | 'failed';
        attempts: number;
        /** @description Why the last attempt failed. */
        error: string | null;
        last_attempt_at: string | null;
        /** @description Of a pending one; null if it is due at once. */
        next_attempt_at: string | null;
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
      /** @description They may read every charge and statement. */
      is_finance: boolean;
      /** @description The account that their token is for. */
      account_id: string | null;
      /** @description The policy rules that the caller passes on their own project. */
      allowed: string[];
      scope_key: string;
      /** @description In seconds. */
      period: number;
      currency: string;
      /** @description The currency's decimal places. */
      digits: number;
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
      /** @description What is stored since `from`. */
      at_stake: {
        points: number;
        /** Format: decimal */
        price: number;
      };
      reprocessed_scopes: number;
    };
    'GET v2/rates/own': {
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
        per: ('second' | 'minute' | 'hour' | 'day' | 'week' | 'month') | null;
        start: string | null;
        end: string | null;
      }[];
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
      /** @description What is stored since `from`. */
      at_stake: {
        points: number;
        /** Format: decimal */
        price: number;
      };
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
        per: ('second' | 'minute' | 'hour' | 'day' | 'week' | 'month') | null;
        start: string | null;
        end: string | null;
        description: string | null;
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
    'GET v2/scope/descriptions': {
      /** @description On all pages. */
      total: number;
      results: {
        scope_id: string;
        name: string | null;
        attributes: {
          [key: string]: string | string[];
        };
        /** @description The part that an operator has set. */
        assigned: {
          name: string | null;
          attributes: {
            [key: string]: string | string[];
          };
        };
      }[];
    };
    'PUT v2/scope/descriptions/{scope_id}': {
      scope_id: string;
      name: string | null;
      attributes: {
        [key: string]: string | string[];
      };
      /** @description The part that an operator has set. */
      assigned: {
        name: string | null;
        attributes: {
          [key: string]: string | string[];
        };
      };
    };
    'GET v2/statements': {
      /** @description Such as 2026-11. */
      month: string;
      /** @description On all pages. */
      total: number;
      results: {
        account: string;
        name: string;
        /** @description Such as 2026-11. */
        month: string;
        /** @enum {string} */
        status: 'draft' | 'final';
        number: string | null;
        /** @description Such as 2026-12-01, in the billing zone. Null for a draft. */
        issued_on: string | null;
        /** @description Such as 2026-12-01, in the billing zone. Null for a draft. */
        due_on: string | null;
        /** @description Nothing keeps it from closing. */
        complete: boolean;
        obstacles: {
          /** @enum {string} */
          code:
            | 'month-running'
            | 'unrated'
            | 'paused'
            | 'pending-work'
            | 'notice'
            | 'contested-scope'
            | 'undescribed'
            | 'earlier-month'
            | 'later-month'
            | 'shared-month';
          message: string;
          notice_id?: number;
        }[];
        warnings: string[];
        currency: string;
        /** @description The decimal places of its amounts. */
        digits: number;
        /**
         * Format: decimal
         * @description What the month itself costs: before corrections, credits and taxes.
         */
        charges: number;
        /**
         * Format: decimal
         * @description Before taxes.
         */
        subtotal: number;
        /** Format: decimal */
        total: number;
      }[];
      /** @description Of all pages. */
      progress: {
        final: number;
        ready: number;
        held: number;
        obstacles: {
          /** @enum {string} */
          code:
            | 'month-running'
            | 'unrated'
            | 'paused'
            | 'pending-work'
            | 'notice'
            | 'contested-scope'
            | 'undescribed'
            | 'earlier-month'
            | 'later-month'
            | 'shared-month';
          accounts: number;
        }[];
      };
    };
    'POST v2/statements/close': {
      closed: {
        account: string;
        name: string;
        /** @description Such as 2026-11. */
        month: string;
        /** @enum {string} */
        status: 'draft' | 'final';
        number: string | null;
        /** @description Such as 2026-12-01, in the billing zone. Null for a draft. */
        issued_on: string | null;
        /** @description Such as 2026-12-01, in the billing zone. Null for a draft. */
        due_on: string | null;
        /** @description Nothing keeps it from closing. */
        complete: boolean;
        obstacles: {
          /** @enum {string} */
          code:
            | 'month-running'
            | 'unrated'
            | 'paused'
            | 'pending-work'
            | 'notice'
            | 'contested-scope'
            | 'undescribed'
            | 'earlier-month'
            | 'later-month'
            | 'shared-month';
          message: string;
          notice_id?: number;
        }[];
        warnings: string[];
        currency: string;
        /** @description The decimal places of its amounts. */
        digits: number;
        /**
         * Format: decimal
         * @description What the month itself costs: before corrections, credits and taxes.
         */
        charges: number;
        /**
         * Format: decimal
         * @description Before taxes.
         */
        subtotal: number;
        /** Format: decimal */
        total: number;
      }[];
      already_closed: number;
      /** @description The accounts that cannot close yet. */
      held: {
        account: string;
        obstacles: {
          /** @enum {string} */
          code:
            | 'month-running'
            | 'unrated'
            | 'paused'
            | 'pending-work'
            | 'notice'
            | 'contested-scope'
            | 'undescribed'
            | 'earlier-month'
            | 'later-month'
            | 'shared-month';
          message: string;
          notice_id?: number;
        }[];
      }[];
    };
    'GET v2/statements/export application/x-ndjson': {
      account: string;
      name: string;
      /** @description Such as 2026-11. */
      month: string;
      /** @enum {string} */
      status: 'draft' | 'final';
      number: string | null;
      /** @description Such as 2026-12-01, in the billing zone. Null for a draft. */
      issued_on: string | null;
      /** @description Such as 2026-12-01, in the billing zone. Null for a draft. */
      due_on: string | null;
      /** @description Nothing keeps it from closing. */
      complete: boolean;
      obstacles: {
        /** @enum {string} */
        code:
          | 'month-running'
          | 'unrated'
          | 'paused'
          | 'pending-work'
          | 'notice'
          | 'contested-scope'
          | 'undescribed'
          | 'earlier-month'
          | 'later-month'
          | 'shared-month';
        message: string;
        notice_id?: number;
      }[];
      warnings: string[];
      currency: string;
      /** @description The decimal places of its amounts. */
      digits: number;
      /**
       * Format: decimal
       * @description What the month itself costs: before corrections, credits and taxes.
       */
      charges: number;
      /**
       * Format: decimal
       * @description Before taxes.
       */
      subtotal: number;
      /** Format: decimal */
      total: number;
      address: string | null;
      email: string | null;
      reference: string | null;
      /** Format: date-time */
      begin: string;
      /** Format: date-time */
      end: string;
      timezone: string;
      issuer: {
        name: string;
        address: string | null;
        payment_details: string | null;
      };
      plan: string;
      scopes: {
        id: string;
        name: string | null;
      }[];
      lines: {
        /** @enum {string} */
        kind:
          'usage' | 'limit' | 'fee' | 'share' | 'adjustment' | 'minimum' | 'correction' | 'credit' | 'tax';
        description: string;
        /** Format: decimal */
        amount: number;
        /** @description The arithmetic, in words. */
        explanation: string;
        scopes?: string[];
        type?: string;
        /** Format: decimal */
        quantity?: number;
        unit?: string;
        /** Format: decimal */
        unit_price?: number;
        /** @description The request that sums the charges behind the line. */
        query?: string;
        /** @description The month that a correction concerns. */
        month?: string;
        /** @description The id of the credit that was drawn. */
        credit?: string;
      }[];
      credits: {
        id: string;
        /** Format: decimal */
        amount: number;
        monthly: boolean;
        /** @description Such as 2026-11. */
        until: string | null;
        /** Format: decimal */
        drawn: number;
        /** Format: decimal */
        remaining: number;
      }[];
    };
    'GET v2/statements/month': {
      /** @description Such as 2026-11. */
      month: string;
      /** Format: date-time */
      begin: string;
      /** Format: date-time */
      end: string;
    };
    'GET v2/statements/totals': {
      /** @description Such as 2026-11. */
      month: string;
      totals: {
        currency: string;
        digits: number;
        /** Format: decimal */
        subtotal: number;
        /** Format: decimal */
        total: number;
      }[];
    };
    'GET v2/statements/{month}/{account}': {
      account: string;
      name: string;
      /** @description Such as 2026-11. */
      month: string;
      /** @enum {string} */
      status: 'draft' | 'final';
      number: string | null;
      /** @description Such as 2026-12-01, in the billing zone. Null for a draft. */
      issued_on: string | null;
      /** @description Such as 2026-12-01, in the billing zone. Null for a draft. */
      due_on: string | null;
      /** @description Nothing keeps it from closing. */
      complete: boolean;
      obstacles: {
        /** @enum {string} */
        code:
          | 'month-running'
          | 'unrated'
          | 'paused'
          | 'pending-work'
          | 'notice'
          | 'contested-scope'
          | 'undescribed'
          | 'earlier-month'
          | 'later-month'
          | 'shared-month';
        message: string;
        notice_id?: number;
      }[];
      warnings: string[];
      currency: string;
      /** @description The decimal places of its amounts. */
      digits: number;
      /**
       * Format: decimal
       * @description What the month itself costs: before corrections, credits and taxes.
       */
      charges: number;
      /**
       * Format: decimal
       * @description Before taxes.
       */
      subtotal: number;
      /** Format: decimal */
      total: number;
      address: string | null;
      email: string | null;
      reference: string | null;
      /** Format: date-time */
      begin: string;
      /** Format: date-time */
      end: string;
      timezone: string;
      issuer: {
        name: string;
        address: string | null;
        payment_details: string | null;
      };
      plan: string;
      scopes: {
        id: string;
        name: string | null;
      }[];
      lines: {
        /** @enum {string} */
        kind:
          'usage' | 'limit' | 'fee' | 'share' | 'adjustment' | 'minimum' | 'correction' | 'credit' | 'tax';
        description: string;
        /** Format: decimal */
        amount: number;
        /** @description The arithmetic, in words. */
        explanation: string;
        scopes?: string[];
        type?: string;
        /** Format: decimal */
        quantity?: number;
        unit?: string;
        /** Format: decimal */
        unit_price?: number;
        /** @description The request that sums the charges behind the line. */
        query?: string;
        /** @description The month that a correction concerns. */
        month?: string;
        /** @description The id of the credit that was drawn. */
        credit?: string;
      }[];
      credits: {
        id: string;
        /** Format: decimal */
        amount: number;
        monthly: boolean;
        /** @description Such as 2026-11. */
        until: string | null;
        /** Format: decimal */
        drawn: number;
        /** Format: decimal */
        remaining: number;
      }[];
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
