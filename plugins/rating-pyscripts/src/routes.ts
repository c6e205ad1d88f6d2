import { createHash } from 'node:crypto';
import {
  LIFETIME_FILTERS,
  LIFETIME_INPUT,
  LIFETIME_SCHEMA,
  lifetimeReply,
  matchesFilters,
} from '@margay/rule-lifetime';
import {
  defineRoute,
  field,
  InvalidInputError,
  reply,
  schema,
  type PluginContext,
  type Route,
} from '@margay/sdk';
import type { ScriptCheck } from './oslo-config';
import type { Script, ScriptStore } from './script-store';

const COLLECTION = '/v1/rating/module_config/pyscripts/scripts';
const MEMBER = `${COLLECTION}/:script_id`;
const policy = 'rating:module_config';
const entity = 'script_data';

const NAME = { minLength: 1, maxLength: 255, description: 'Unique among the scripts that are not deleted.' };
const SOURCE = { maxLength: 1_000_000, description: 'The Python source.' };
const script_id = field.text({ required: true });

const SCRIPT_INPUT = {
  name: field.text({ ...NAME, required: true }),
  checksum: field.custom(
    () => {
      throw new InvalidInputError('is read-only: the server computes it');
    },
    { description: 'Must not be sent.' },
  ),
  ...LIFETIME_INPUT,
};

const SCRIPT = {
  script_id: schema.text,
  name: schema.text,
  data: schema.text.optional(),
  checksum: schema.text.describe('SHA-512 of the source, in hexadecimal.'),
  ...LIFETIME_SCHEMA,
};

function scriptReply(script: Script, withData = true): object {
  const checksum = createHash('sha512').update(script.data).digest('hex');
  const data = withData ? { data: script.data } : {};
  return { script_id: script.id, name: script.name, ...data, checksum, ...lifetimeReply(script) };
}

export function scriptRoutes(
  store: ScriptStore,
  { now, logger }: PluginContext,
  check: ScriptCheck,
): Route[] {
  /** The body is CloudKitty's, so a warning goes in a header. That leaves out the name, which is anyone's text. */
  const stored = (script: Script, location: string) => {
    const warning = check(script);
    if (warning) logger.warn({ code: warning.code }, `${warning.message} ${warning.advice}`);
    const text = `This script reads oslo_config.cfg.CONF, which is empty. ${warning?.advice}`;
    return reply({
      headers: { location, ...(warning && { warning: `299 margay "${text}"` }) },
      body: scriptReply(script),
    });
  };

  return [
    defineRoute({
      method: 'GET',
      path: COLLECTION,
      summary: 'List the rating scripts, in the order in which they run',
      policy,
      input: {
        no_data: field.boolean({ default: false, description: 'Leave the source out.' }),
        ...LIFETIME_FILTERS,
      },
      returns: { scripts: schema.list(SCRIPT) },
      async handle(input) {
        const scripts = (await store.list()).filter((script) => matchesFilters(script, input, now()));
        return { scripts: scripts.map((script) => scriptReply(script, !input.no_data)) };
      },
    }),
    defineRoute({
      method: 'GET',
      path: MEMBER,
      summary: 'Get a rating script',
      policy,
      input: { script_id },
      returns: SCRIPT,
      handle: async (input) => scriptReply(await store.get(input.script_id)),
    }),
    defineRoute({
      method: 'POST',
      path: COLLECTION,
      summary: 'Create a rating script',
      policy,
      entity,
      input: {
        script_id: field.text({ description: 'Ignored: the server chooses the id.' }),
        data: field.text({ ...SOURCE, required: true }),
        ...SCRIPT_INPUT,
      },
      returns: SCRIPT,
      status: 201,
      async handle(input, { caller, url }) {
        const script = await store.create(input, caller.userId);
        return stored(script, `${url}/${script.id}`);
      },
    }),
    defineRoute({
      method: 'PUT',
      path: MEMBER,
      aliases: [COLLECTION],
      summary: 'Change a rating script that has not started, or end one that has',
      policy,
      entity,
      input: { script_id, data: field.text(SOURCE), ...SCRIPT_INPUT },
      returns: SCRIPT,
      status: 201,
      async handle(input, { caller, url, pathParameters }) {
        const script = await store.update(input.script_id, input, caller.userId);
        const collection = pathParameters.script_id ? url.slice(0, url.lastIndexOf('/')) : url;
        return stored(script, `${collection}/${script.id}`);
      },
    }),
    defineRoute({
      method: 'DELETE',
      path: MEMBER,
      aliases: [COLLECTION],
      summary: 'Delete a rating script, keeping its history',
      policy,
      input: { script_id },
      status: 204,
      handle: (input, { caller }) => store.delete(input.script_id, caller.userId),
    }),
  ];
}
