// Builds, runs one suite of Java and Jest tests, and adds up the results. Any argument but --release goes to Jest alone.
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { build, spawn } = require('./build');
const { describeSkipped } = require('./test-programs');

const SUITES = {
  usual: { oakVersion: '1.82.0', projects: ['unit', 'integration'] },
  release: { oakVersion: '1.92.0', projects: ['release'] },
};
const SUREFIRE_REPORTS = path.join('aem', 'tests', 'target', 'surefire-reports');

const total = { passed: 0, failed: 0, skipped: 0 };

/** If a runner fails without naming a failed test, that counts as one failed test. */
function add(status, { passed, failed, skipped }) {
  total.passed += passed;
  total.failed += status === 0 ? failed : Math.max(failed, 1);
  total.skipped += skipped;
}

function testJava(oakVersion) {
  console.log(`Java tests on Oak ${oakVersion}`);
  fs.rmSync(SUREFIRE_REPORTS, { recursive: true, force: true });
  const args = ['-q', '-B', '-f', 'aem/pom.xml', '-pl', 'tests', '-am', `-Doak.version=${oakVersion}`, 'test'];
  const { status } = spawn('mvn', args, { stdio: 'inherit' });
  const files = fs.existsSync(SUREFIRE_REPORTS)
    ? fs.readdirSync(SUREFIRE_REPORTS).filter((name) => name.endsWith('.xml'))
    : [];
  const reports = files.map((name) => fs.readFileSync(path.join(SUREFIRE_REPORTS, name), 'utf8')).join('');
  const count = (pattern) => reports.match(pattern)?.length ?? 0;
  const [all, failed, skipped] = [count(/<testcase /g), count(/<(failure|error)[ >]/g), count(/<skipped[ />]/g)];
  add(all === 0 ? 1 : status, { passed: all - failed - skipped, failed, skipped });
}

/** Returns what the user should know about skipped tests. */
function testTypeScript(args) {
  const outputFile = path.join(fs.mkdtempSync(path.join(os.tmpdir(), 'aem-identity-jest-')), 'results.json');
  const { status } = spawn(
    process.execPath,
    ['node_modules/jest/bin/jest.js', '--json', `--outputFile=${outputFile}`, ...args],
    { stdio: 'inherit' },
  );
  const results = fs.existsSync(outputFile) ? JSON.parse(fs.readFileSync(outputFile, 'utf8')) : {};
  fs.rmSync(path.dirname(outputFile), { recursive: true });
  const { numPassedTests = 0, numFailedTests = 0, numRuntimeErrorTestSuites = 0, numPendingTests = 0 } = results;
  add(status, { passed: numPassedTests, failed: numFailedTests + numRuntimeErrorTestSuites, skipped: numPendingTests });
  return describeSkipped(results.testResults ?? []);
}

const args = process.argv.slice(2);
const suite = args.length === 0 ? SUITES.usual : args.join() === '--release' && SUITES.release;
build();
if (suite) testJava(suite.oakVersion);
const notices = testTypeScript(suite ? ['--selectProjects', ...suite.projects] : args);
for (const notice of notices) console.log(notice);
console.log(`${total.passed} passed, ${total.failed} failed${total.skipped > 0 ? `, ${total.skipped} skipped` : ''}`);
process.exitCode = total.failed > 0 ? 1 : 0;
