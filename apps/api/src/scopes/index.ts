import { ScopesModule } from '@margay/core';
import type { Feature } from '../feature';
import { ADMIN, rule } from '../policy/rule';
import { DescriptionRoutes } from './description.routes';
import { ScopeRoutes } from './scope.routes';
import { TaskRoutes } from './task.routes';

export const scopes: Feature = {
  imports: [ScopesModule],
  routes: [ScopeRoutes, DescriptionRoutes, TaskRoutes],
  policies: [
    rule('scope:get_state', ADMIN, 'List the scopes and their progress.'),
    rule('scope:reset_state', ADMIN, 'Drop the charges of scopes from some time on, and rate them again.'),
    rule('scope:patch_state', ADMIN, 'Change a scope.'),
    rule('scope:post_state', ADMIN, 'Create a scope.'),
    rule('scope:get_description', 'rule:summary:get_summary', 'Read the names and attributes of scopes.'),
    rule('scope:set_description', ADMIN, "Set a scope's name and attributes."),
    rule('schedule:task_reprocesses', ADMIN, 'Schedule reprocessing.'),
    rule('schedule:get_task_reprocesses', ADMIN, 'List the reprocessing tasks.'),
  ],
};
