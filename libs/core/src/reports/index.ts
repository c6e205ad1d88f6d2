export { parseAggregates, type Aggregate } from './aggregates';
export * from './pushed-frames';
export * from './reports';
export * from './selection';
export * from './export/exporter';
export * from './state-views';
export * from './quote-frame';
