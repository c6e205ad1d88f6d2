import { Exporter } from '@margay/core';
import type { Route } from '@margay/sdk';
import type { Provider, Type } from '@nestjs/common';
import { DataframesRoutes } from './dataframes.routes';
import { ExportRoutes } from './export.routes';
import { InfoRoutes } from './info.routes';
import { ReportRoutes } from './report.routes';
import { SummaryRoutes } from './summary.routes';

export { ROUTE_POLICIES } from './policies';

/** The classes whose routes the server mounts. */
export const ROUTE_PROVIDERS: Type<{ routes(): readonly Route[] }>[] = [
  DataframesRoutes,
  ExportRoutes,
  InfoRoutes,
  ReportRoutes,
  SummaryRoutes,
];

/** What those classes need besides the host's own services. */
export const ROUTE_SERVICES: Provider[] = [Exporter];
