import { Completeness, EXPORT_FORMATS, Exporter } from '@margay/core';
import { defineRoute, field, formatTime, reply, type Route } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { attachment } from '../http/attachment';
import { FILTER_FIELDS, selectionOf, WINDOW_FIELDS } from './selection';

@Injectable()
export class ExportRoutes {
  constructor(
    private readonly exporter: Exporter,
    private readonly completeness: Completeness,
  ) {}

  routes(): Route[] {
    return [
      defineRoute({
        method: 'GET',
        path: '/v2/export',
        summary: 'Stream every matching point as CSV, JSON Lines or FOCUS 1.2',
        policy: 'export:get',
        heavy: true,
        input: {
          ...WINDOW_FIELDS,
          ...FILTER_FIELDS,
          format: field.choice(EXPORT_FORMATS, { default: 'csv' }),
        },
        responses: [{ mediaType: 'text/csv' }, { mediaType: 'application/x-ndjson' }],
        handle: async (input, { caller, signal }) => {
          const selection = selectionOf(input, signal);
          const name = `charges-${formatTime(selection.begin).slice(0, 10)}`;
          const { complete } = await this.completeness.seenBy(caller, selection);
          return reply({
            headers: {
              ...attachment(name, input.format),
              'margay-complete': String(complete),
            },
            stream: this.exporter.export(caller, selection, input.format),
          });
        },
      }),
    ];
  }
}
