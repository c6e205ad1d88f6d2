export * from './documents';
export * from './explainer';
export * from './rate-cards';
export * from './simulator';
export * from './unpriced-usage';
export type { ModulePart } from './trace';
