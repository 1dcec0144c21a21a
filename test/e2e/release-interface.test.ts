import { packageRoot } from '../../local/paths';
import { buildRelease, VERSIONS } from './release';
import { readActions, readAnswers, readCommands, readFormat3Answers } from './release-interface/behaviour';
import { findBreaks, type Part } from './release-interface/part';
import * as sources from './release-interface/sources';

jest.setTimeout(600_000);

/** Each part, how it is read from a checkout, and a few things that every release is known to offer. */
const PARTS: [string, (root: string) => Part | Promise<Part>, string[]][] = [
  [
    'commands, flags and arguments',
    readCommands,
    ['sandbox up --json', 'plan --group can be repeated', 'apply argument 1 takes a value'],
  ],
  [
    'exit codes and JSON fields',
    readAnswers,
    [
      'format 1: status RUN .counts.usersConverted is a number',
      'under way: status RUN .progress.step is a string',
      'format 2: status RUN exits with 0',
      'format 2: sandbox dump exits with 1',
      'format 2: apply exits with 2',
      'format 2: forget RUN exits with 3',
      'format 2: scan site .findings[].line is a number',
    ],
  ],
  [
    'operations and parameters of the actions',
    readActions,
    ['plan uploaded.users takes array', 'step2-users runId takes string', 'control cancel force takes boolean'],
  ],
  ['actions and settings of the manifest', sources.readManifest, ['aem-identity/tick AEM_URL: $AEM_URL']],
  ['settings', sources.readSettings, ['AEM_IDENTITY_HOME', 'AEM_IDENTITY_BATCH_SIZE']],
  ['finding codes', sources.readFindingCodes, ['name-withdrawn']],
  ['codes of scan', sources.readScanCodes, ['local-user-creation']],
  ['routes and OSGi properties', sources.readServlet, ['/bin/migration/step1', 'String[] allowedAccounts']],
  [
    'methods of the Java service',
    sources.readJavaService,
    ['Membership grant(String, String, String) throws RepositoryException', 'DYNAMIC'],
  ],
  [
    'functions of the sandbox and the embedded runtime',
    sources.readFunctions,
    ['startSandbox().readAs', 'startRuntime().idle', 'startRuntime options.hooks.beforeState'],
  ],
];

describe.each(PARTS)('the %s', (_, read, known) => {
  let current: Part;
  beforeAll(async () => void (current = await read(packageRoot)));

  test.each(VERSIONS)('of %s are still there', async (version) => {
    const released = await read(await buildRelease(version));
    expect(released.offers).toEqual(expect.arrayContaining(known));
    expect(findBreaks(released, current)).toEqual([]);
  });
});

test('the JSON fields that 0.2.0 gives for its own runs are still there', async () => {
  const released = await readFormat3Answers(await buildRelease('0.2.0'));
  expect(released.offers).toContain('format 3: status RUN .counts.usersHandedOver is a number');
  expect(findBreaks(released, await readFormat3Answers(packageRoot))).toEqual([]);
});

describe('the comparison', () => {
  it('reports a flag that a version lacks', async () => {
    const breaks = findBreaks(await readCommands(packageRoot), await readCommands(await buildRelease('0.1.0')));
    expect(breaks).toContain('gone: setup --provider is a switch');
  });

  it('reports an input that has become required, but not one that has become optional or a new command', () => {
    const earlier = { offers: [], demands: { plan: ['--idp'], validate: ['argument 1'] } };
    const later = { offers: [], demands: { plan: ['--idp', '--limit'], validate: [], explain: ['argument 1'] } };
    expect(findBreaks(earlier, later)).toEqual(['now required: plan --limit']);
  });
});
