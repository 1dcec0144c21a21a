import { createHash } from 'node:crypto';
import { narrowsUsers } from '../../lib/engine/plan/spec';
import type { RequestKind } from '../../lib/engine/run/request';
import { nameAtLogin } from '../../lib/engine/run/stored-export';
import type { PlanOutline } from '../../lib/operations/control/plan-pages';
import type { RunView } from '../../lib/operations/control/view';
import { escapeExternalId } from '../../lib/platform/aem/external-id';
import { Failure } from '../../lib/platform/failure';
import { changedLogins, recordLogins, type Logins } from '../../local/sandbox/logins';
import type { Sandbox } from '../../local/sandbox/sandbox';
import { formatCount } from '../describe-run';
import { areNamesAsExported, type Comparison } from '../handover/comparison';
import { uploadExport } from '../handover/upload-export';
import type { Operator } from '../operator';
import { shortfallOf } from '../operator-command';
import type { Copy } from './copy-plan';
import { blocked } from '../../lib/engine/findings/blockers';
import type { Login } from './configuration';

export interface Stage {
  sandbox: Sandbox;
  /** Works on the sandbox, and knows nothing of the real AEM. */
  operator: Operator;
  login: Login;
  follow(runId: string): Promise<RunView>;
  tell(line: string): void;
}

/** Tries a stored plan on a copy of its users and groups. A step throws if it changes access or cannot be undone. */
export class Rehearsal {
  /** The rehearsed run, as it was last seen. */
  run?: RunView;
  /** A sentence for each step that has passed. */
  readonly passed: string[] = [];

  constructor(
    private readonly stage: Stage,
    private readonly outline: PlanOutline,
    private readonly copy: Copy,
  ) {}

  /** A sync cannot be undone, so the rollback is tried first, and the migration is then made once more. */
  async play(comparison: Comparison | undefined): Promise<void> {
    if (this.stage.login.suffixesUserIds)
      throw Failure.from(blocked([{ code: 'login-misses-account', id: this.outline.spec.policy.idp }]));
    const [before, stored] = [await this.logIn(), await this.fingerprint()];
    const first = await this.migrate();
    this.requireSame(before, await this.logIn(), 'After the cut-over');
    const undone = await this.ask('rollback', first, 'rolled-back');
    this.requireSame(before, await this.logIn(), 'After the rollback');
    await this.requireRestored(stored, undone);

    const second = await this.migrate();
    if (comparison) await this.handOver(second, comparison, before);
  }

  private async migrate(): Promise<RunView> {
    const { spec } = this.outline;
    const { acceptedGains, includeAdministrators, includeDisabled, includeExternalMembers, idp } = spec.policy;
    const { users, groups, exclude } = this.copy;
    const planned = await this.stage.operator.plan({
      ...{ idp, includeAdministrators, includeDisabled, includeExternalMembers },
      acceptGains: acceptedGains,
      timestamps: spec.timestamps,
      lists: {
        users: narrowsUsers(spec) && users.length > 0 ? users : undefined,
        groups: spec.lists.groups && groups.length > 0 ? groups : undefined,
        exclude: exclude.length > 0 ? exclude : undefined,
      },
    });
    await this.reach(planned.runId, 'planned');
    return this.ask('apply', planned, 'completed', { cutover: true });
  }

  private async handOver(migrated: RunView, comparison: Comparison, before: Logins): Promise<void> {
    const { sandbox, operator } = this.stage;
    const { idp } = this.outline.spec.policy;
    const asSent = comparison.namesAsExported || this.stage.login.namesAsSent === true;
    const namesAsExported = areNamesAsExported({ ...comparison, namesAsExported: asSent }, idp);
    const idpExport = await uploadExport(operator, migrated.runId, { ...comparison, namesAsExported });
    const run = await this.ask('handover', migrated, 'completed', { idpExport, accept: comparison.accept });
    const accepted = new Set<string>();
    for await (const { code, id } of operator.findings(run)) if (code === 'difference-accepted') accepted.add(id);

    this.stage.tell('Logging everyone in through the IdP…');
    let logins = 0;
    for (const id of await this.findUsersOfIdp()) {
      const names = comparison.idpExport.groupsOf(id)?.map((group) => nameAtLogin(group, idp, namesAsExported));
      if (!names) continue;
      await sandbox.logIn(id, names, { idpName: idp });
      logins++;
    }
    this.requireSame(
      before,
      await this.logIn(),
      `After the hand-over and ${formatCount(logins)} login(s) through the IdP`,
      accepted,
    );
  }

  /** Oak refuses the login of anyone else. */
  private async findUsersOfIdp(): Promise<string[]> {
    const suffix = `;${escapeExternalId(this.outline.spec.policy.idp)}`;
    const migrated = new Set(this.copy.users);
    const ids: string[] = [];
    for await (const entry of this.stage.sandbox.dumpEntries({ raw: true })) {
      const user = 'user' in entry ? entry.user : undefined;
      if (user?.externalId?.endsWith(suffix) && !user.disabled && migrated.has(user.id)) ids.push(user.id);
    }
    return ids;
  }

  private async ask(
    kind: RequestKind,
    { runId }: { runId: string },
    wanted: RunView['status'],
    options = {},
  ): Promise<RunView> {
    await this.stage.operator.ask(kind, runId, options);
    return this.reach(runId, wanted);
  }

  private async reach(runId: string, wanted: RunView['status']): Promise<RunView> {
    this.run = await this.stage.follow(runId);
    const shortfall = shortfallOf(this.run, [wanted]);
    if (shortfall) throw Failure.from(shortfall);
    return this.run;
  }

  /** The sandbox has no ACLs, so a name counts only by the groups that it gives. */
  private logIn(): Promise<Logins> {
    this.stage.tell('Logging in as every user…');
    const { spec, acceptedPrincipals } = this.outline;
    const ignores = (principal: string, isName: boolean): boolean => isName || acceptedPrincipals.includes(principal);
    return recordLogins(this.stage.sandbox, { idp: spec.policy.idp, ignores });
  }

  private requireSame(before: Logins, after: Logins, when: string, accepted = new Set<string>()): void {
    const changed = changedLogins(before, after).filter((id) => !accepted.has(id));
    if (changed.length > 0) {
      const cause = `${when}, ${formatCount(changed.length)} user(s) had other groups than before: ${changed.slice(0, 10).join(', ')}`;
      throw new Failure('refused', 'access-changed', `${cause}; see the report, and do not go on with the real run.`);
    }
    const apart = accepted.size > 0 ? `, apart from ${formatCount(accepted.size)} whose difference you accepted` : '';
    this.passed.push(
      `${when}, all ${formatCount(before.access.size)} users had the groups that they had before${apart}.`,
    );
  }

  private async requireRestored(stored: string, { findingCounts }: RunView): Promise<void> {
    if (stored === (await this.fingerprint())) {
      this.passed.push('The rollback left every user and group exactly as it was.');
    } else if (findingCounts.some(({ code }) => code === 'name-kept')) {
      this.passed.push('The rollback had to keep some names, as the plan warns.');
    } else {
      throw new Failure(
        'refused',
        'rollback-incomplete',
        'The rollback did not restore every user and group; please report it.',
      );
    }
  }

  private async fingerprint(): Promise<string> {
    const hash = createHash('sha256');
    for await (const entry of this.stage.sandbox.dumpEntries({ raw: true })) {
      hash.update(
        JSON.stringify('group' in entry ? { ...entry.group, members: entry.group.members.toSorted() } : entry),
      );
    }
    return hash.digest('hex');
  }
}
