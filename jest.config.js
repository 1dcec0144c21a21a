// A sandbox lives for a minute here, too short to repay what the JVM's optimising compiler costs.
process.env.JDK_JAVA_OPTIONS ??= '-XX:TieredStopAtLevel=1';

/** These tests need a build, Java or a browser. Every other test is a unit test. */
const INTEGRATION = ['**/test/e2e/**/*.test.ts', '**/*.integration.test.ts'];

/** These install the packed product, or build the last release. `npm run test:release` runs them. */
const RELEASE = ['**/test/e2e/installation.test.ts', '**/test/e2e/release*.test.ts'];

/** These are left out of an ordinary run, for their time. */
const SOAK = process.env.AEM_IDENTITY_SOAK === '1' ? ['**/*.soak.ts'] : [];

const project = (displayName, testMatch) => ({
  displayName,
  testMatch,
  // The source is listed too, so that watch mode sees it change and coverage counts files that no test loads.
  roots: ['actions', 'cli', 'lib', 'local', 'test'].map((folder) => `<rootDir>/${folder}`),
  transform: { '\\.ts$': ['@swc/jest', { jsc: { target: 'es2022' } }] },
});

const except = (patterns) => patterns.map((pattern) => `!${pattern}`);

const sharing = {
  globalSetup: '<rootDir>/test/e2e/shared/setup.js',
  globalTeardown: '<rootDir>/test/e2e/shared/teardown.js',
};

module.exports = {
  projects: [
    project('unit', ['**/*.test.ts', ...except(INTEGRATION)]),
    { ...project('integration', [...INTEGRATION, ...SOAK, ...except(RELEASE)]), ...sharing },
    { ...project('release', RELEASE), ...sharing },
  ],
  collectCoverageFrom: ['{actions,cli,lib,local}/**/*.ts', '!**/*.d.ts'],
  coverageReporters: ['text-summary', 'html'],
  testTimeout: 180_000,
  // On two cores, the third worker computes while another waits for its pods.
  maxWorkers: 3,
};
