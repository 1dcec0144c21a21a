// The programs that some tests need besides Node and Java. A missing one is unpacked into this user's cache, where
// apt has it. That needs no root, and changes nothing else on the machine.
const { execFileSync, spawnSync } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');

const APACHE_MODULES = '/usr/lib/apache2/modules';

const PROGRAMS = {
  apache: {
    title: 'Apache httpd',
    test: 'web-tier.test.ts',
    variable: 'APACHE_PATH',
    // The httpd of macOS, for instance, keeps its modules elsewhere.
    commands: process.env.APACHE_MODULES || fs.existsSync(APACHE_MODULES) ? ['apache2', 'httpd'] : [],
    packages: ['apache2-bin'],
    file: 'usr/sbin/apache2',
    versionFlag: '-v',
    remedy: 'install it (`apt install apache2-bin`), or set APACHE_PATH and APACHE_MODULES',
  },
  chromium: {
    title: 'Chromium',
    test: 'browser.integration.test.ts',
    variable: 'CHROMIUM_PATH',
    commands: ['chromium', 'chromium-browser', 'google-chrome'],
    // Ubuntu's chromium only installs a snap. It has no chromium-common, so nothing is downloaded there.
    packages: ['chromium', 'chromium-common'],
    file: 'usr/lib/chromium/chromium',
    versionFlag: '--version',
    remedy: 'install Chromium or Chrome, and put it on PATH or set CHROMIUM_PATH to it',
  },
};

const CACHE = path.join(process.env.XDG_CACHE_HOME || path.join(os.homedir(), '.cache'), 'aem-identity');

function onPath(commands) {
  // Debian leaves /usr/sbin out of an ordinary user's PATH.
  const folders = [...(process.env.PATH ?? '').split(path.delimiter), '/usr/sbin'];
  return commands.flatMap((name) => folders.map((folder) => path.join(folder, name))).find(fs.existsSync);
}

/** The program's `path`, and the `root` that its packages are unpacked in. Undefined if it is missing. */
function findProgram(name) {
  const { variable, commands, versionFlag } = PROGRAMS[name];
  const installed = process.env[variable] || onPath(commands);
  if (installed) return { path: installed, root: '/' };

  const root = path.join(CACHE, name);
  const launcher = path.join(root, 'launch');
  // A copy stops working if the machine loses a library that it had at the time of the download.
  return spawnSync(launcher, [versionFlag]).status === 0 ? { path: launcher, root } : undefined;
}

const run = (command, ...args) => execFileSync(command, args, { stdio: 'pipe', timeout: 600_000 });

/** Downloads the packages, and those of their dependencies that the machine lacks. Returns the files. */
function downloadPackages(packages, folder) {
  const [configuration, archives] = [path.join(folder, 'apt.conf'), path.join(folder, 'archives')];
  for (const name of ['lists', 'archives']) fs.mkdirSync(path.join(folder, name, 'partial'), { recursive: true });
  // The hooks of an update are for the machine's own lists.
  fs.writeFileSync(
    configuration,
    `Dir::State "${folder}"; Dir::Cache "${folder}"; Debug::NoLocking "true";\n#clear APT::Update;\n`,
  );
  run('apt-get', '-c', configuration, '-qq', 'update');
  run('apt-get', '-c', configuration, '-qq', 'install', '--download-only', '--no-install-recommends', ...packages);
  return fs.readdirSync(archives).flatMap((name) => (name.endsWith('.deb') ? path.join(archives, name) : []));
}

/** A script that starts the program with the libraries that were unpacked beside it. */
function writeLauncher(root, file) {
  const libraries = fs.readdirSync(root, { recursive: true }).filter((name) => /\/lib[^/]*\.so[.\d]*$/.test(name));
  const folders = [...new Set(libraries.map((library) => `$root/${path.dirname(library)}`))];
  const script = `#!/bin/sh\nroot="\${0%/*}"\nLD_LIBRARY_PATH="${folders.join(':')}" exec "$root/${file}" "$@"\n`;
  fs.writeFileSync(path.join(root, 'launch'), script, { mode: 0o755 });
}

function unpackProgram(name) {
  const { packages, file, versionFlag } = PROGRAMS[name];
  fs.mkdirSync(CACHE, { recursive: true });
  const staging = fs.mkdtempSync(path.join(CACHE, `${name}-`));
  const root = path.join(staging, 'root');
  try {
    for (const archive of downloadPackages(packages, staging)) run('dpkg', '-x', archive, root);
    writeLauncher(root, file);
    run(path.join(root, 'launch'), versionFlag);
    // Another test run may have been faster, and be using its copy.
    if (findProgram(name)) return;
    fs.rmSync(path.join(CACHE, name), { recursive: true, force: true });
    fs.renameSync(root, path.join(CACHE, name));
  } finally {
    fs.rmSync(staging, { recursive: true, force: true });
  }
}

/** As `findProgram`, after a download if one is needed. In CI, a program that is still missing is an error. */
function obtainProgram(name) {
  const { title, remedy } = PROGRAMS[name];
  if (!findProgram(name) && onPath(['apt-get'])) {
    process.stderr.write(`Downloading ${title} into ${CACHE}…\n`);
    try {
      unpackProgram(name);
    } catch (error) {
      process.stderr.write(`${title} could not be downloaded. ${error.message}\n`);
    }
  }
  const program = findProgram(name);
  const inCi = !['', 'false', '0'].includes(process.env.CI ?? '');
  if (!program && inCi) throw new Error(`${title} is missing, and CI skips no test; ${remedy}.`);
  return program;
}

/** For each of Jest's test files that was skipped for a missing program, what was skipped and how to run it. */
function describeSkipped(testResults) {
  return Object.entries(PROGRAMS).flatMap(([name, { title, test, remedy }]) => {
    const file = testResults.find((result) => path.basename(result.name) === test);
    if (file?.status !== 'skipped' || findProgram(name)) return [];
    const skipped = `Skipped the ${file.assertionResults.length} tests of ${path.relative('.', file.name)}`;
    return `${skipped}, because ${title} is missing.\n  To run them, ${remedy}. Then run \`npm test -- ${test}\`.`;
  });
}

module.exports = { APACHE_MODULES, describeSkipped, obtainProgram };
