import { packageRoot } from '../../local/paths';
import { buildRelease } from './release';
import { readActions, readAnswers, readCommands } from './release-interface/behaviour';
import { findBreaks, type Part } from './release-interface/part';
import * as sources from './release-interface/sources';

jest.setTimeout(600_000);

/** Each part, how it is read from a checkout, and a few things that the release is known to offer. */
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

let release: string;
beforeAll(async () => void (release = await buildRelease()));

test.each(PARTS)('the released %s are still there', async (_, read, known) => {
  const [released, current] = await Promise.all([read(release), read(packageRoot)]);
  expect(released.offers).toEqual(expect.arrayContaining(known));
  expect(findBreaks(released, current)).toEqual([]);
});

describe('the comparison', () => {
  it('reports a flag that a version lacks', async () => {
    const breaks = findBreaks(await readCommands(packageRoot), await readCommands(release));
    expect(breaks).toContain('gone: setup --provider is a switch');
  });

  it('reports an input that has become required, but not one that has become optional or a new command', () => {
    const earlier = { offers: [], demands: { plan: ['--idp'], validate: ['argument 1'] } };
    const later = { offers: [], demands: { plan: ['--idp', '--limit'], validate: [], explain: ['argument 1'] } };
    expect(findBreaks(earlier, later)).toEqual(['now required: plan --limit']);
  });
});
