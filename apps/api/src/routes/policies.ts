import type { PolicyRule } from '@margay/sdk';

const ADMIN = 'role:admin';
const READER = 'rule:project_reader_or_admin';
const OPEN = '';

const RULES: readonly (readonly [name: string, check: string, description: string])[] = [
  ['collector:list_mappings', ADMIN, 'List which collector each mapped metric uses.'],
  ['collector:get_mapping', ADMIN, 'Show the collector of one metric.'],
  ['collector:manage_mapping', ADMIN, 'Map a metric to a collector, or remove the mapping.'],
  ['collector:get_state', ADMIN, 'Show whether a collector is enabled.'],
  ['collector:update_state', ADMIN, 'Enable or disable a collector.'],
  ['info:get_config', OPEN, 'Read the metrics file.'],
  ['info:list_metrics_info', OPEN, 'List the metrics.'],
  ['info:get_metric_info', OPEN, 'Show one metric.'],
  ['info:list_services_info', OPEN, 'Unused: info:list_metrics_info applies.'],
  ['info:get_service_info', OPEN, 'Unused: info:get_metric_info applies.'],
  ['rating:list_modules', ADMIN, 'List the rating modules (v1).'],
  ['rating:get_module', ADMIN, 'Show one rating module (v1).'],
  ['rating:update_module', ADMIN, 'Change the state or priority of a rating module (v1).'],
  ['rating:quote', OPEN, 'Ask what some usage would cost.'],
  ['rating:module_config', ADMIN, 'Read and change the rules of the rating modules.'],
  ['report:list_tenants', ADMIN, 'List the scopes that have charges.'],
  ['report:get_total', READER, 'Read a total (v1).'],
  ['report:get_summary', READER, 'Read a summary (v1).'],
  ['storage:list_data_frames', READER, 'Read rated points (v1).'],
  ['scope:get_state', ADMIN, 'List the scopes and their progress.'],
  ['scope:reset_state', ADMIN, 'Drop the charges of scopes from some time on, and rate them again.'],
  ['scope:patch_state', ADMIN, 'Change a scope.'],
  ['scope:post_state', ADMIN, 'Create a scope.'],
  ['summary:get_summary', READER, 'Read a summary.'],
  ['dataframes:get', READER, 'Read rated points.'],
  ['dataframes:add', ADMIN, 'Store rated points.'],
  ['export:get', READER, 'Export rated points.'],
  ['explain:get', READER, 'Explain stored charges.'],
  ['explain:quote', OPEN, 'Explain a quote.'],
  ['unpriced:get', ADMIN, 'List the usage that no rule had a price for.'],
  ['rates:export', ADMIN, 'Read the price list as a rate card.'],
  ['rates:get_schema', OPEN, 'Read the JSON Schema of a rate card.'],
  ['rates:plan', ADMIN, 'Compare a rate card with the price list.'],
  ['rates:simulate', ADMIN, 'Rate stored usage under a draft rate card.'],
  ['rates:apply', ADMIN, 'Apply a rate card, enable its module, and re-rate the periods it reaches back to.'],
  ['v2_rating:list_modules', ADMIN, 'List the rating modules.'],
  ['v2_rating:get_module', ADMIN, 'Show one rating module.'],
  ['v2_rating:update_module', ADMIN, 'Change the state or priority of a rating module.'],
  ['schedule:task_reprocesses', ADMIN, 'Schedule reprocessing.'],
  ['schedule:get_task_reprocesses', ADMIN, 'List the reprocessing tasks.'],
];

export const ROUTE_POLICIES: PolicyRule[] = RULES.map(([name, check, description]) => ({
  name,
  default: check,
  description,
}));
