import { Audit, auditView, windowOf, type AuditEvent } from '@margay/core';
import { defineRoute, field, reply, stringifyJson, type Route } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { nameList, unlessEmpty } from '../http/inputs';
import { AUDIT, AUDIT_LINE } from './schemas';

@Injectable()
export class AuditRoutes {
  constructor(private readonly audit: Audit) {}

  routes(): Route[] {
    return [
      defineRoute({
        method: 'POST',
        path: '/v2/audit',
        summary: 'Collect a rated window again, and list where source and store disagree; hang up to cancel',
        policy: 'audit:run',
        heavy: true,
        input: {
          begin: field.time({ required: true, description: 'Take periods that begin at or after this.' }),
          end: field.time({ required: true, description: 'Take periods that begin before this.' }),
          scope_id: nameList('Only these scopes. Default: all.'),
          fix: field.boolean({
            default: false,
            description: 'Schedule the reprocessing of the periods that differ.',
          }),
          progress: field.boolean({
            default: false,
            description: 'Answer in JSON Lines: progress, and then the result.',
          }),
        },
        returns: AUDIT,
        responses: [{ mediaType: 'application/x-ndjson', body: AUDIT_LINE }],
        handle: async (input, { caller, signal }) => {
          const fixBy = input.fix ? caller.userId : undefined;
          const events = this.audit.run(
            { ...windowOf(input), scopeIds: unlessEmpty(input.scope_id), fixBy },
            signal,
          );
          if (input.progress)
            return reply({ headers: { 'content-type': 'application/x-ndjson' }, stream: lines(events) });
          for await (const event of events) if ('result' in event) return auditView(event.result);
        },
      }),
    ];
  }
}

async function* lines(events: AsyncIterable<AuditEvent>): AsyncGenerator<string> {
  for await (const event of events)
    yield `${stringifyJson('result' in event ? { result: auditView(event.result) } : event)}\n`;
}
