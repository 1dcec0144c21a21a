// The process in which an action runs, one activation at a time. It is plain JavaScript so that Node can start it
// from a checkout or a package alike. Arguments: the runtime's process ID and the memory limit in MB.
const fs = require('node:fs');
const { createRequire } = require('node:module');
const path = require('node:path');
const vm = require('node:vm');
const { isMainThread, Worker, workerData } = require('node:worker_threads');

const WATCH_INTERVAL_MS = 50;
const IDLE_INTERVAL_MS = 1000;

if (isMainThread) serve(Number(process.argv[2]), Number(process.argv[3]));
else watch(workerData);

function serve(runtimePid, limitMegabytes) {
  // Ctrl-C reaches the whole process group. The batch must finish, so that the command can pause the run.
  process.on('SIGINT', () => {});
  process.on('disconnect', die);
  process.on('uncaughtException', (error) => {
    // Print only the stack. Node would also print the error's properties, in which Adobe's clients put values and keys.
    fs.writeSync(2, `${error?.stack ?? error}\n`);
    process.exit(1);
  });

  const sharedNumber = () => new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
  const [peak, busy] = [sharedNumber(), sharedNumber()];
  new Worker(__filename, { workerData: { runtimePid, limitMegabytes, peak, busy } });

  let action;
  process.on('message', async ({ code, env, params }) => {
    Object.assign(process.env, env);
    action ??= load(code);
    // Without parameters, the container is only being warmed up.
    if (!params) return;
    Atomics.store(busy, 0, 1);
    Atomics.notify(busy, 0);
    const result = await run(action.main, params);
    Atomics.store(busy, 0, 0);
    action.saveCompiled();
    process.send({ result, peakMegabytes: Math.max(Atomics.load(peak, 0), residentMegabytes()) });
  });
  process.send('ready');
}

async function run(main, params) {
  try {
    return JSON.stringify((await main(params)) ?? {});
  } catch (error) {
    fs.writeSync(2, `${error?.stack ?? 'The action threw.'}\n`);
    return JSON.stringify({ error: error?.message ?? error ?? {} });
  }
}

/** Loads a bundle, with V8's compiled form of it if an earlier container has left one. */
function load(file) {
  const compiledFile = `${file}.${process.versions.v8}-${process.arch}`;
  const cachedData = fs.existsSync(compiledFile) ? fs.readFileSync(compiledFile) : undefined;
  const source = `(function (exports, require, module, __filename, __dirname) {${fs.readFileSync(file, 'utf8')}\n})`;
  const script = new vm.Script(source, { filename: file, cachedData });
  const bundle = { exports: {} };
  script.runInThisContext()(bundle.exports, createRequire(file), bundle, file, path.dirname(file));
  if (typeof bundle.exports.main !== 'function') throw new Error('The action exports no function named main.');

  let isSaved = script.cachedDataRejected === false;
  return {
    main: bundle.exports.main,
    // Called after an activation, when V8 has also compiled the functions that ran.
    saveCompiled() {
      if (isSaved) return;
      isSaved = true;
      try {
        const unfinished = `${compiledFile}.${process.pid}.tmp`;
        fs.writeFileSync(unfinished, script.createCachedData(), { mode: 0o600, flush: true });
        fs.renameSync(unfinished, compiledFile);
      } catch {
        // Without the compiled form, the next start is only slower.
      }
    },
  };
}

/** Runs on a thread of its own, so that it also stops an action that never yields. */
function watch({ runtimePid, limitMegabytes, peak, busy }) {
  for (;;) {
    // An idle container is checked less often. An activation ends this wait.
    Atomics.wait(busy, 0, 0, IDLE_INTERVAL_MS);
    Atomics.wait(busy, 0, 1, WATCH_INTERVAL_MS);
    if (process.ppid !== runtimePid) die();
    const megabytes = residentMegabytes();
    if (megabytes > Atomics.load(peak, 0)) Atomics.store(peak, 0, megabytes);
    if (megabytes > limitMegabytes) {
      fs.writeSync(2, `Container out of memory at ${megabytes} MB.\n`);
      die();
    }
  }
}

function residentMegabytes() {
  return Math.ceil(process.memoryUsage.rss() / 1024 / 1024);
}

function die() {
  process.kill(process.pid, 'SIGKILL');
}
