// Installs and builds whatever is missing or out of date. It needs no packages itself, so it works on a fresh clone.
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { buildStamp } = require('./build-stamp');

const TOOLS = [
  {
    command: process.env.JAVA_HOME ? path.join(process.env.JAVA_HOME, 'bin', 'javac') : 'javac',
    name: 'A JDK of version 17 or later',
    isRecent: (banner) => Number(/javac (\d+)/.exec(banner)?.[1]) >= 17,
    how: '`apt install default-jdk`, `brew install openjdk` or `winget install EclipseAdoptium.Temurin.21.JDK`',
  },
  {
    command: 'mvn',
    name: 'Apache Maven',
    isRecent: (banner) => banner.includes('Apache Maven'),
    how: '`apt install maven`, `brew install maven` or `choco install maven`',
  },
];

function fail(message) {
  console.error(message);
  process.exit(1);
}

/** On Windows, npm and mvn are batch files, which only a shell can start. */
function spawn(command, args, options) {
  return spawnSync(command, args, { shell: process.platform === 'win32' && !path.isAbsolute(command), ...options });
}

/** Runs a command with its output on stderr, which keeps stdout for the product's own. */
function run(command, ...args) {
  if (spawn(command, args, { stdio: ['ignore', 2, 2] }).status !== 0)
    fail(`\`${[command, ...args].join(' ')}\` failed; see above.`);
}

function requireTools() {
  if (parseInt(process.versions.node) < 20)
    fail(`Node ${process.versions.node} is too old; install 20 or later from nodejs.org.`);
  for (const { command, name, isRecent, how } of TOOLS) {
    const { stdout, stderr } = spawn(command, ['-version'], { encoding: 'utf8' });
    if (!isRecent(`${stdout}${stderr}`))
      fail(`${name} is needed and was not found; install it, for instance with ${how}.`);
  }
}

function whenChanged(name, { sources, outputs, notice }, make) {
  const stamp = buildStamp(name, { sources, skipped: ['target'], outputs });
  if (stamp.isCurrent()) return;
  console.error(notice);
  make();
  stamp.save();
}

/** npm writes its own record of what it installed last, so a later lock file means that packages are missing. */
function installPackages() {
  const installed = fs.statSync('node_modules/.package-lock.json', { throwIfNoEntry: false });
  const upToDate = installed && installed.mtimeMs + 5_000 >= fs.statSync('package-lock.json').mtimeMs;
  if (upToDate || process.env.npm_lifecycle_event === 'prepare') return;
  console.error('Installing packages…');
  run('npm', 'ci', '--ignore-scripts', '--include=dev', '--no-audit', '--no-fund', '--loglevel=error');
}

/**
 * The aio CLI names a plugin's commands after their paths, so each command gets a second file under the topic
 * aem-identity.
 */
function writePluginCommands() {
  const commands = path.join('build', 'cli', 'commands');
  for (const file of fs.readdirSync(commands, { recursive: true }).filter((name) => name.endsWith('.js'))) {
    const alias = path.join('build', 'aio', 'aem-identity', file);
    const target = path.relative(path.dirname(alias), path.join(commands, file)).replaceAll(path.sep, '/');
    fs.mkdirSync(path.dirname(alias), { recursive: true });
    fs.writeFileSync(alias, `module.exports = require('${target}');\n`);
  }
}

function build() {
  process.chdir(path.join(__dirname, '..'));
  const jars = ['service', 'migration', 'sandbox'].map((module) => `aem/${module}/target/aem-identity-${module}.jar`);
  // npx runs `prepare` before every command in a checkout. A checkout that is already built needs no Java for that.
  if (process.env.npm_lifecycle_event !== 'prepare' || !jars.every((jar) => fs.existsSync(jar))) requireTools();
  installPackages();
  whenChanged('aem', { sources: ['aem'], outputs: jars, notice: 'Building the AEM bundles and packages…' }, () =>
    run('mvn', '-q', '-B', '-f', 'aem/pom.xml', '-pl', '!tests', 'package'),
  );
  const sources = ['actions', 'bench', 'cli', 'lib', 'local', 'package.json', 'tsconfig.json'];
  whenChanged('cli', { sources, outputs: ['build/cli', 'build/aio'], notice: 'Compiling the CLI…' }, () => {
    fs.rmSync('build', { recursive: true, force: true });
    run(process.execPath, 'node_modules/typescript/bin/tsc');
    writePluginCommands();
    run(process.execPath, '--eval', "require('./build/cli/main').writeManifest()");
  });
  run(process.execPath, 'scripts/build-actions.js');
}

module.exports = { build, installPackages, spawn };

if (require.main === module) build();
