import { ClusterModule, MonitoringModule } from '@margay/core';
import type { Feature } from '../feature';
import { MonitoringRoutes } from './monitoring.routes';

export const monitoring: Feature = {
  imports: [MonitoringModule, ClusterModule],
  routes: [MonitoringRoutes],
  policies: [],
};
