// Lets plain Node load the benchmark and the test harness, which are TypeScript.
const { join } = require('node:path');
const { transformFileSync } = require('@swc/core');

const configFile = join(__dirname, '../../.swcrc');

require.extensions['.ts'] = (loaded, file) =>
  loaded._compile(transformFileSync(file, { configFile }).code, file);
