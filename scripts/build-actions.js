// Builds the actions of an app (by default this one) with the libraries behind `aio app build`, offline.
// Usage: node scripts/build-actions.js [APP_DIRECTORY]
const fs = require('node:fs');
const path = require('node:path');
const { buildStamp } = require('./build-stamp');

const CHECKOUT = path.join(__dirname, '..');
const SOURCES = ['actions', 'lib', 'manifest.yml', 'app.config.yaml'];
const TOOLING = ['webpack-config.js', 'scripts/caching-ajv.js', 'tsconfig.json', 'package-lock.json'].map((file) =>
  path.join(CHECKOUT, file),
);
const OUTPUT = path.join('dist', 'application', 'actions');

async function build() {
  const { load } = require('@adobe/aio-cli-lib-app-config');
  const { buildActions } = require('@adobe/aio-lib-runtime');
  const config = (await load({ ignoreAioConfig: true })).all.application;

  // The zips are moved into place when they are complete, because a runtime or another build may be using dist/.
  fs.mkdirSync('dist', { recursive: true });
  const staging = fs.mkdtempSync(path.resolve('dist', 'staging-'));
  try {
    const zips = await buildActions({ ...config, root: staging, actions: { ...config.actions, dist: staging } });
    // `aio app build` would otherwise mistake these zips for the ones that it last built.
    fs.rmSync(path.join('dist', 'last-built-actions.json'), { force: true });
    for (const zip of zips) {
      const target = path.join(config.actions.dist, path.relative(staging, zip));
      fs.mkdirSync(path.dirname(target), { recursive: true });
      fs.renameSync(zip, target);
    }
    return zips.length;
  } finally {
    fs.rmSync(staging, { recursive: true, force: true });
  }
}

async function main() {
  process.chdir(process.argv[2] ?? CHECKOUT);
  // Adobe's own check takes seconds, and misses a changed dependency or a deleted zip.
  const stamp = buildStamp('actions', { sources: [...SOURCES, ...TOOLING], outputs: [OUTPUT], hashOutputs: true });
  if (stamp.isCurrent()) return;

  const count = await build();
  stamp.save();
  console.error(`Built ${count} actions into ${OUTPUT}.`);
}

main().catch((error) => {
  console.error(`The actions could not be built: ${error.message}`);
  process.exitCode = 1;
});
