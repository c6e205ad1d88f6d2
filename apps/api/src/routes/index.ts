import type { Route } from '@margay/sdk';
import type { Type } from '@nestjs/common';
import { CollectorRoutes } from './collector.routes';
import { DataframesRoutes } from './dataframes.routes';
import { ExplainRoutes } from './explain.routes';
import { ExportRoutes } from './export.routes';
import { InfoRoutes } from './info.routes';
import { ModuleRoutes } from './module.routes';
import { QuoteRoutes } from './quote.routes';
import { RatesRoutes } from './rates.routes';
import { ReportRoutes } from './report.routes';
import { ScopeRoutes } from './scope.routes';
import { SummaryRoutes } from './summary.routes';
import { TaskRoutes } from './task.routes';

export { ROUTE_POLICIES } from './policies';

/** The classes whose routes the server mounts. */
export const ROUTE_PROVIDERS: Type<{ routes(): readonly Route[] }>[] = [
  CollectorRoutes,
  DataframesRoutes,
  ExplainRoutes,
  ExportRoutes,
  InfoRoutes,
  ModuleRoutes,
  QuoteRoutes,
  RatesRoutes,
  ReportRoutes,
  ScopeRoutes,
  SummaryRoutes,
  TaskRoutes,
];
