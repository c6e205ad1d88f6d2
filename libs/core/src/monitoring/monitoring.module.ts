import { Module } from '@nestjs/common';
import { Dependencies } from './dependencies';
import { Health } from './health';
import { SiteMetrics } from './site-metrics';

/** Probes and metrics, for processes that run for good. It builds on the global `HostModule`. */
@Module({ providers: [Dependencies, Health, SiteMetrics], exports: [Health, SiteMetrics] })
export class MonitoringModule {}
