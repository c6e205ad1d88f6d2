import { ChargesModule, CompletenessModule, PushModule } from '@margay/core';
import type { Feature } from '../feature';
import { ADMIN, READER, rule } from '../policy/rule';
import { DataframesRoutes } from './dataframes.routes';
import { ExportRoutes } from './export.routes';
import { ReportRoutes } from './report.routes';
import { SummaryRoutes } from './summary.routes';

export const charges: Feature = {
  imports: [ChargesModule, CompletenessModule, PushModule],
  routes: [DataframesRoutes, ExportRoutes, ReportRoutes, SummaryRoutes],
  policies: [
    rule('report:list_tenants', ADMIN, 'List the scopes that have charges.'),
    rule('report:get_total', READER, 'Read a total (v1).'),
    rule('report:get_summary', READER, 'Read a summary (v1).'),
    rule('storage:list_data_frames', READER, 'Read rated points (v1).'),
    rule('summary:get_summary', READER, 'Read a summary.'),
    rule('dataframes:get', READER, 'Read rated points.'),
    rule('dataframes:add', ADMIN, 'Store rated points.'),
    rule('export:get', READER, 'Export rated points.'),
  ],
};
