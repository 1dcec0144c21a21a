import { randomUUID } from 'node:crypto';
import type { Bundle } from '../../platform/aem/bundle';
import type { Policy } from '../../platform/aem/protocol';
import { connectForAnswer, type Context } from '../../engine/context';
import { describeFailure, Failure, type FailureRecord } from '../../platform/failure';
import { hasTrait } from '../../engine/findings/catalogue';
import { explain, type ExplainedFinding, type Finding } from '../../engine/findings/finding';
import { authorization } from '../../platform/ims/authorization';
import { parseCredentials } from '../../platform/ims/credentials';
import { describeBlocker, findBlockers, findSideEffects } from '../../phases/migration/preflight';
import { readSchedule } from '../../platform/settings/schedule';
import { describeSharing, testPods } from '../../phases/validation/instances';
import { readCloudManager, readSecret, readStarts } from '../../platform/settings/webhook';
import { describePods, type Situation } from '../../engine/run/pods';
import { checkRecords, findingOf, refuseGaps } from '../../engine/run/records-check';
import { Site } from '../../engine/run/site';
import { readSomeBlobs } from '../../phases/migration/read-plans';
import { tooFewPods } from '../../engine/run/roll-call';

export type Check = { name: string } & (
  { result: 'ok'; note: string } | { result: 'failed'; failure: FailureRecord } | { result: 'skipped' }
);

export interface Diagnosis {
  status: 'ready' | 'blocked';
  checks: Check[];
  findings: ExplainedFinding[];
  /** How many publish pods answer, and whether they share users. */
  pods?: { seen: number; situation: Situation };
}

/** The action that answers has a minute in all. */
const LONGEST_POD_TEST_MS = 20_000;
/** The most that is read of the plans, in a workspace whose bandwidth allows it. */
const MOST_PLAN_BYTES = 1e6;

/**
 * The checks that a request must pass on its way to the bundle, in order. One call is made, and the code of its failure
 * shows which check has failed.
 */
const STATIONS: [name: string, note: string, failures: string[]][] = [
  ['connection', 'AEM answers', ['unreachable', 'aem-unavailable']],
  ['login', 'AEM accepts the credentials', ['credentials-rejected']],
  ['dispatcher', 'requests reach the bundle', ['bundle-not-reached']],
  ['bundle version', 'the bundle uses the protocol of this release', ['wrong-protocol', 'malformed-answer']],
  ['allow-list', 'the account may call the bundle', ['not-allowed', 'switched-off']],
];

/** Checks everything a run needs, changing no user or group. A check that depends on a failed one is skipped. */
export async function diagnose(
  context: Context,
  policy: Policy,
  expectedPods = context.settings.expectedPods,
): Promise<Diagnosis> {
  const checks: Check[] = [];
  const findings: Finding[] = [];
  const check = async (name: string, make: () => Promise<string> | string, independent = false): Promise<void> => {
    if (!independent && checks.some(({ result }) => result === 'failed')) checks.push({ name, result: 'skipped' });
    else checks.push(await attempt(name, make));
  };
  const refuse = (blockers: Finding[]): void => {
    findings.push(...blockers);
    if (blockers[0]) throw new Failure('refused', blockers[0].code, blockers.map(describeBlocker).join(' '));
  };

  let aem!: Bundle;
  await check('settings', () => (aem = connectForAnswer(context.settings)).connection.origin);
  await check('credentials', async () => {
    await authorization(parseCredentials(context.settings.aemCredentials), {});
    return 'they can be read, and give a token or a password for AEM';
  });
  const reachable = checks.every(({ result }) => result === 'ok');
  const answer = reachable ? await aem.preflight(policy).catch(describeFailure) : undefined;
  const failure = answer && 'code' in answer ? answer : undefined;
  const preflight = answer && !('code' in answer) ? answer : undefined;
  const blockers = preflight ? findBlockers(preflight, policy) : [];
  const isOutdated = blockers.some(({ code }) => code === 'bundle-outdated');
  for (const [name, note, failures] of STATIONS) {
    await check(name, () => {
      if (failure && failures.includes(failure.code)) throw Failure.from(failure);
      if (name !== 'bundle version') return note;
      if (isOutdated) refuse(blockers);
      return `${note} (${aem.answeredBy?.version ?? ''})`;
    });
  }
  const ofServiceUser = ({ code }: Finding): boolean => hasTrait(code, 'of-service-user');
  await check('service user', () => {
    if (failure) throw Failure.from(failure);
    refuse(blockers.filter(ofServiceUser));
    return "group-provisioner has its rights, and is in systemPrincipalNames beside AEM's own";
  });
  const dynamicGroups = (): string => {
    refuse(blockers.filter((blocker) => !ofServiceUser(blocker)));
    return `names of ${policy.idp} take effect, and give no additional groups`;
  };
  await check('dynamic groups', dynamicGroups, preflight?.support !== undefined && !isOutdated);
  let pods: Diagnosis['pods'];
  let bundles: Bundle[] = [];
  await check('pods', async () => {
    const { usesMarkers, syncWaitSeconds } = context.settings;
    const waitMs = usesMarkers ? Math.min(syncWaitSeconds * 1000, LONGEST_POD_TEST_MS) : undefined;
    const { pods: found, areSharing } = await testPods(aem, waitMs);
    bundles = found.map((pod) => aem.on(pod));
    findings.push(
      ...(preflight ? findSideEffects(preflight, policy) : []),
      ...describeSharing(found, policy, areSharing),
    );
    const tested = areSharing === undefined ? 'unknown' : areSharing ? 'sharing' : 'not-sharing';
    pods = { seen: found.length, situation: found.length === 1 ? 'one' : tested };
    if (found.length < expectedPods) throw tooFewPods(found.length, expectedPods);
    return describePods(pods.seen, pods.situation);
  });
  await check('ledger', async () => {
    const owner = await aem.ledgerOwner();
    return owner ? `run ${owner} owns it, so no other run can be applied yet` : 'free';
  });
  await check('records', () => checkSiteRecords(context, bundles, findings));
  await check('automation', () => checkAutomation(context), true);
  await check('State', () => checkState(context), true);

  const ready = checks.every(({ result }) => result === 'ok');
  return { status: ready ? 'ready' : 'blocked', checks, findings: findings.map(explain), pods };
}

async function attempt(name: string, make: () => Promise<string> | string): Promise<Check> {
  try {
    return { name, result: 'ok', note: await make() };
  } catch (error) {
    return { name, result: 'failed', failure: describeFailure(error) };
  }
}

async function checkSiteRecords({ store, settings }: Context, pods: Bundle[], findings: Finding[]): Promise<string> {
  const site = new Site(store, settings.aemUrl);
  await site.requireIntact();
  const { gaps } = await checkRecords(site, pods);
  const read = await readSomeBlobs(site, Math.min(MOST_PLAN_BYTES, (settings.stateMegabytesPerMinute * 1e6) / 4));
  gaps.push(...read.gaps);
  findings.push(...gaps.map(findingOf));
  await refuseGaps(site, gaps);
  const rest = read.next === undefined ? '' : '; the plans are large, so only `validate` reads all of them';
  return `no run that AEM remembers is missing${rest}`;
}

/** A mistyped window or secret would otherwise show only in the log of the next tick. */
function checkAutomation({ variables }: Context): string {
  for (const read of [readSchedule, readSecret, readCloudManager, readStarts]) read(variables);
  return 'the settings of the schedule and the webhook can be read';
}

/** The State client treats a 404 for a put as a success, so the value is read back to prove that it was stored. */
async function checkState({ store, settings }: Context): Promise<string> {
  const key = `doctor.${randomUUID()}`;
  await store.put(key, true, 60);
  const kept = await store.get<boolean>(key);
  await store.delete(key);
  if (!kept)
    throw new Failure('failed', 'state-unavailable', 'State lost a value at once; check AEM_IDENTITY_STATE_REGION.');
  return `region ${settings.stateRegion}, paced at ${settings.stateMegabytesPerMinute} MB a minute`;
}
