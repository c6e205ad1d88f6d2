const common = {
  transform: { '\\.ts$': '@swc/jest' },
  moduleNameMapper: {
    '^@margay/(api|processor|cli)$': '<rootDir>/apps/$1/src',
    '^@margay/((?:fetcher|collector|rating|storage)-.*)$': '<rootDir>/plugins/$1/src',
    '^@margay/([^/]*)$': '<rootDir>/libs/$1/src',
    '^@margay/([^/]*)/internal$': '<rootDir>/libs/$1/src/internal',
    '^(\\.{1,2}/.*)\\.js$': ['$1.js', '$1'],
  },
  modulePathIgnorePatterns: ['<rootDir>/\\.cache/', '<rootDir>/test/releases/'],
};

const project = (displayName, testMatch) => ({ ...common, displayName, testMatch });

module.exports = {
  projects: [
    project('unit', ['<rootDir>/{libs,plugins,apps}/*/src/**/*.spec.ts']),
    project('e2e', ['<rootDir>/test/e2e/**/*.spec.ts']),
    project('servers', ['<rootDir>/test/servers/**/*.spec.ts']),
  ],
  // Only a guard against hanging: no test asserts a speed.
  testTimeout: 300_000,
  collectCoverageFrom: ['libs/sdk/src/**/*.ts'],
  coverageReporters: ['text-summary'],
  coverageThreshold: {
    'libs/sdk/src/data/': { statements: 100, branches: 100, functions: 100, lines: 100 },
  },
};
