// Takes each guard out of a copy of the checkout, and fails unless a test notices. Run it where `npm test` passes.
// An argument selects the guards whose name it matches.
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { build, spawn } = require('./build');
const { GUARDS } = require('./guards');

function copyCheckout() {
  const copy = fs.mkdtempSync(path.join(os.tmpdir(), 'aem-identity-guards-'));
  for (const entry of fs.readdirSync('.').filter((name) => name !== '.git' && name !== 'node_modules')) {
    fs.cpSync(entry, path.join(copy, entry), { recursive: true, preserveTimestamps: true });
  }
  fs.symlinkSync(path.resolve('node_modules'), path.join(copy, 'node_modules'), 'junction');
  return copy;
}

/** Whether a test failed. Code that does not compile does not count as a failed test. */
function isNoticed({ file, test, title = '' }, cwd) {
  const outputOf = (command, ...args) => {
    const { stdout, stderr } = spawn(command, args, { cwd, encoding: 'utf8', maxBuffer: 2 ** 26 });
    return stdout + stderr;
  };
  if (file.endsWith('.java')) {
    const only = [`-Dtest=${test}`, '-Dsurefire.failIfNoSpecifiedTests=false'];
    const output = outputOf('mvn', '-q', '-B', '-f', 'aem/pom.xml', '-pl', 'tests', '-am', ...only, 'test');
    return /Tests run: \d+, Failures: [1-9]/.test(output);
  }
  if (test.startsWith('test/e2e/')) {
    const built = outputOf(process.execPath, 'scripts/build-actions.js');
    if (!built.includes('Built ')) throw new Error(`The actions could not be built without this guard:\n${built}`);
  }
  return /Tests: +\d+ failed/.test(
    outputOf(process.execPath, 'node_modules/jest/bin/jest.js', '-i', '-t', title, test),
  );
}

const selected = GUARDS.filter(({ name }) => new RegExp(process.argv[2] ?? '', 'i').test(name));
if (selected.length === 0) throw new Error('No guard has such a name; see scripts/guards.js.');
build();
const copy = copyCheckout();
try {
  for (const guard of selected) {
    const source = fs.readFileSync(guard.file, 'utf8');
    fs.writeFileSync(path.join(copy, guard.file), source.replace(guard.code, guard.without));
    const noticed = isNoticed(guard, copy);
    fs.writeFileSync(path.join(copy, guard.file), source);
    console.log(`${noticed ? 'fails' : 'STILL PASSES'}: ${guard.test}, without "${guard.name}"`);
    if (!noticed) process.exitCode = 1;
  }
} finally {
  fs.rmSync(copy, { recursive: true, force: true });
}
