import { ModuleStates, moduleView, Revisions, WorkSignals, type ModuleState } from '@margay/core';
import { ConflictError, defineRoute, field, NotFoundError, reply, schema, type Route } from '@margay/sdk';
import { Injectable } from '@nestjs/common';

const MAX_PRIORITY = 2 ** 31 - 1;
const ID_FIELD = { module_id: field.text({ required: true }) };
const V1_FIELDS = {
  ...ID_FIELD,
  description: field.text(),
  enabled: field.boolean(),
  priority: field.integer({ min: -MAX_PRIORITY, max: MAX_PRIORITY, description: 'The highest runs first.' }),
  'hot-config': field.boolean(),
};

const { text, boolean, integer, list } = schema;
const MODULE = {
  module_id: text,
  description: text,
  enabled: boolean,
  priority: integer.describe('The highest runs first.'),
};
const V1_MODULE = { ...MODULE, 'hot-config': boolean };
const V2_MODULE = { ...MODULE, hot_config: boolean };

@Injectable()
export class ModuleRoutes {
  constructor(
    private readonly modules: ModuleStates,
    private readonly revisions: Revisions,
    private readonly signals: WorkSignals,
  ) {}

  routes(): Route[] {
    return [...this.v1Routes(), ...this.configRoutes(), ...this.v2Routes()];
  }

  private v1Routes(): Route[] {
    return [
      defineRoute({
        method: 'GET',
        path: '/v1/rating/modules',
        summary: 'List the rating modules',
        policy: 'rating:list_modules',
        returns: { modules: list(V1_MODULE) },
        handle: async () => ({ modules: (await this.modules.list()).map(v1View) }),
      }),
      defineRoute({
        method: 'GET',
        path: '/v1/rating/modules/:module_id',
        summary: 'Show one rating module',
        policy: 'rating:get_module',
        input: ID_FIELD,
        returns: V1_MODULE,
        handle: async (input) => v1View(await this.findForV1(input.module_id)),
      }),
      defineRoute({
        method: 'PUT',
        path: '/v1/rating/modules/:module_id',
        aliases: ['/v1/rating/modules'],
        summary: 'Set the state and priority of a rating module',
        policy: 'rating:update_module',
        input: V1_FIELDS,
        status: 302,
        returns: schema.null,
        handle: async ({ module_id, enabled, priority }, { url, pathParameters }) => {
          const module = await this.findForV1(pathParameters.module_id ?? module_id);
          // Clients answer the 302 by repeating the request, and each update has all rules compiled anew.
          if (
            (enabled ?? module.enabled) !== module.enabled ||
            (priority ?? module.priority) !== module.priority
          ) {
            await this.modules.update(module.name, { enabled, priority });
          }
          return reply({ status: 302, headers: { location: url }, body: null });
        },
      }),
    ];
  }

  private configRoutes(): Route[] {
    return [
      defineRoute({
        method: 'GET',
        path: '/v1/rating/reload_modules',
        summary: 'Make every process read its rules anew',
        policy: 'rating:module_config',
        status: 204,
        handle: async () => {
          await this.revisions.reload();
          this.signals.announce('reload');
        },
      }),
      defineRoute({
        method: 'GET',
        path: '/v1/rating/module_config/:module_id',
        summary: 'Answer 409 for a module that has no rules',
        policy: 'rating:module_config',
        input: ID_FIELD,
        responses: [],
        handle: async (input) => {
          const { name, hotConfig } = await this.findForV1(input.module_id);
          if (!hotConfig) throw new ConflictError('Module is not configurable');
          throw new NotFoundError(`The rules of ${name} are at paths below this one.`);
        },
      }),
    ];
  }

  private v2Routes(): Route[] {
    return [
      defineRoute({
        method: 'GET',
        path: '/v2/rating/modules',
        summary: 'List the rating modules',
        policy: 'v2_rating:list_modules',
        returns: { modules: list(V2_MODULE) },
        handle: async () => ({ modules: (await this.modules.list()).map(moduleView) }),
      }),
      defineRoute({
        method: 'GET',
        path: '/v2/rating/modules/:module_id',
        summary: 'Show one rating module',
        policy: 'v2_rating:get_module',
        input: ID_FIELD,
        returns: V2_MODULE,
        handle: async (input) => moduleView(await this.modules.get(input.module_id)),
      }),
      defineRoute({
        method: 'PUT',
        path: '/v2/rating/modules/:module_id',
        summary: 'Set the state or priority of a rating module',
        policy: 'v2_rating:update_module',
        input: {
          ...ID_FIELD,
          enabled: field.boolean(),
          priority: field.integer({ min: 1, max: MAX_PRIORITY, description: 'The highest runs first.' }),
        },
        status: 204,
        handle: async ({ module_id, enabled, priority }) => {
          await this.modules.update(module_id, { enabled, priority });
        },
      }),
    ];
  }

  private async findForV1(name: string): Promise<ModuleState> {
    const module = (await this.modules.list()).find((candidate) => candidate.name === name);
    if (!module) throw new NotFoundError('Module not found.');
    return module;
  }
}

function v1View(module: ModuleState): object {
  const { hot_config, ...rest } = moduleView(module);
  return { ...rest, 'hot-config': hot_config };
}
