// The import borders of docs/architecture.md.
const TESTS = '\\.spec\\.ts$';
const forbid = (name, from, to) => ({ name, severity: 'error', from, to });

// The folders of libs/core/src. Each may import only those before it.
const LAYERS = [
  ...['common', 'config', 'database', 'plugins', 'site', 'cluster', 'events', 'notices', 'scopes'],
  ...['collection', 'rating', 'charges', 'pipeline', 'pricing', 'billing'],
  ...['tokens', 'monitoring', 'doctor', 'import', 'host'],
];
const CORE = '^libs/core/src/';
const inLayers = (layers) => `${CORE}(${layers.join('|')})/`;

// What any plugin can import: margay/sdk, margay/http and margay/keystone.
const PUBLISHED = '^libs/(sdk|http-client|keystone)/(src|dist)/index\\.';
// Code that bundled plugins share. It is held to the same border, so it gives them nothing of the host.
const PLUGIN_CODE = '^libs/(gnocchi|monasca|prometheus|python|rule-lifetime|search-store|usage-file)/';

module.exports = {
  forbidden: [
    forbid('sdk-stands-alone', { path: '^libs/sdk/' }, { path: '^(apps|plugins|libs/(?!sdk/))' }),
    forbid('libs-never-import-apps-or-plugins', { path: '^libs/' }, { path: '^(apps|plugins)/' }),
    forbid(
      'plugins-use-only-what-is-published',
      { path: '^((?:plugins|libs)/[^/]+)/', pathNot: [TESTS, '^libs/core/'] },
      { path: '^libs/', pathNot: [PUBLISHED, PLUGIN_CODE, '^$1/'] },
    ),
    forbid(
      'only-the-host-uses-its-frameworks',
      { path: '^(plugins|libs/(?!core/))', pathNot: TESTS },
      { path: 'node_modules/(@nestjs|@mikro-orm|fastify|knex)/' },
    ),
    forbid(
      'plugins-never-import-apps-or-each-other',
      { path: '^plugins/([^/]+)/' },
      { path: '^(apps|plugins)/', pathNot: '^plugins/$1/' },
    ),
    forbid('apps-never-import-plugins', { path: '^apps/' }, { path: '^plugins/' }),
    forbid(
      'packages-meet-at-their-index',
      { path: '^((?:apps|libs|plugins)/[^/]+)/' },
      { path: '^(apps|libs|plugins)/', pathNot: ['^$1/', '^[^/]+/[^/]+/(src|dist)/(index|internal)\\.'] },
    ),
    ...LAYERS.map((layer, index) =>
      forbid(
        `core-${layer}-imports-only-earlier-layers`,
        { path: inLayers([layer]) },
        { path: CORE, pathNot: inLayers(LAYERS.slice(0, index + 1)) },
      ),
    ),
    forbid('every-core-folder-is-a-layer', {}, { path: `${CORE}[^/]+/`, pathNot: inLayers(LAYERS) }),
    {
      ...forbid(
        'no-circle-between-folders',
        { path: '^(apps|libs|plugins)/[^/]+/src/[^/]+$' },
        { circular: true },
      ),
      scope: 'folder',
    },
    forbid('imports-resolve', {}, { couldNotResolve: true }),
  ],
  options: {
    exclude: { path: '/plugin-templates/|^test/releases/' },
    doNotFollow: { path: 'node_modules|/dist/' },
    tsConfig: { fileName: 'tsconfig.json' },
    tsPreCompilationDeps: true,
    enhancedResolveOptions: {
      exportsFields: ['exports'],
      conditionNames: ['require', 'import', 'node', 'default'],
    },
  },
};
