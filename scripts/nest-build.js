// The webpack configuration behind `nest build`, which runs the project's one build and bundles nothing.
// Nest's own builders write one output folder, but here each workspace is a package with its own dist/,
// and every app needs the plugins and libraries. So whichever project is named, all are built.
const { spawnSync } = require('node:child_process');
const { existsSync, readdirSync } = require('node:fs');
const { resolve } = require('node:path');

const sourceFolders = () =>
  ['libs', 'plugins', 'apps']
    .flatMap((parent) => readdirSync(parent).map((name) => resolve(parent, name, 'src')))
    .filter((folder) => existsSync(folder));

function buildWorkspaces(compiler) {
  compiler.hooks.make.tap('margay', (compilation) => {
    // What `--watch` watches.
    compilation.contextDependencies.addAll(sourceFolders());
    const { status } = spawnSync('npm run --silent build', { shell: true, stdio: 'inherit' });
    if (status !== 0) compilation.errors.push(new compiler.webpack.WebpackError('The build failed.'));
  });
}

module.exports = { entry: {}, plugins: [buildWorkspaces] };
