import type { Spec } from '../../lib/engine/plan/spec';
import type { Handler } from '../../lib/platform/aem/protocol';
import {
  publishConfigurations,
  type PublishConfigurations,
} from '../../lib/workstation/publish/publish-configurations';
import { describeSyncHandler } from '../../lib/workstation/setup/sync-handler';
import type { ConfigurationOptions } from '../../local/sandbox/configuration';

const OAK = 'org.apache.jackrabbit.oak';
const EXTERNAL = `${OAK}.spi.security.authentication.external.impl`;
const [HANDLER, MAPPING] = [`${EXTERNAL}.DefaultSyncHandler`, `${EXTERNAL}.ExternalLoginModuleFactory`];

/** All that is taken from a project. None of these can name a host, so the sandbox contacts nobody. */
const TAKEN = [
  HANDLER,
  MAPPING,
  `${EXTERNAL}.principal.ExternalPrincipalConfiguration`,
  `${OAK}.security.user.UserConfigurationImpl`,
];

/** Configurations that affect logins, and that the sandbox cannot run. */
const NOT_RUN = /SamlAuthenticationHandler|oauth_client|LdapIdentityProvider/;

export interface Configured {
  options: ConfigurationOptions;
  /** Sentences about what was not copied. */
  notCopied: string[];
  /** How the login handler spells user IDs and group names. The sandbox's logins spell them in the same way. */
  login: Login;
}

export type Login = Partial<Pick<Handler, 'namesAsSent' | 'suffixesUserIds'>>;

/** The sandbox's configuration: the project's if there is one, and otherwise what the plan saw of AEM's. */
export async function configureRehearsal(
  spec: Spec,
  project?: { folder: string; environment: string },
): Promise<Configured> {
  const { idp } = spec.policy;
  const seen = spec.observed?.handler;
  const { handler, mapping } = describeSyncHandler({ idp, name: 'rehearsal', hasProvider: false });
  const asSeen = seen && {
    'user.membershipNestingDepth': seen.nestingDepth,
    'user.autoMembership': seen.autoMembership,
  };
  const stock = { [`${HANDLER}~rehearsal`]: { ...handler, ...asSeen }, [`${MAPPING}~rehearsal`]: mapping };
  const protection = (['None', 'Warn', 'Protected'] as const).find((level) => level === spec.observed?.protection);
  if (!project) {
    const copied = seen
      ? "Only the sync handler's nesting depth and autoMembership, and the protection level, are as in AEM"
      : 'It is what `setup` writes';
    return {
      options: { without: ['sync-handler'], protection, configurations: stock },
      notCopied: [`Your OSGi configuration. ${copied}; --project copies more.`],
      login: seen ?? {},
    };
  }

  const { configurations, skipped } = await publishConfigurations(project.folder, project);
  const isTaken = (pid = ''): boolean => TAKEN.includes(pid.split('~')[0] ?? '');
  const taken = Object.fromEntries(Object.entries(configurations).filter(([pid]) => isTaken(pid)));
  const notCopied = [
    ...skipped.filter(({ pid }) => pid === undefined || isTaken(pid)).map(({ file, why }) => `${file}: ${why}`),
    ...Object.keys(configurations)
      .filter((pid) => NOT_RUN.test(pid))
      .map((pid) => `${pid}, which the sandbox cannot run; \`aem-identity scan\` checks it.`),
  ];
  // Adobe's SAML handler brings a sync handler of its own, and an unreadable file may have one too.
  const isMapped = Object.values(taken).some((values) => values['idp.name'] === idp);
  if (!isMapped)
    notCopied.push(
      `The sync handler of ${idp}, which the project's files do not show. The rehearsal has one of its own.`,
    );
  return {
    options: { without: ['sync-handler'], configurations: { ...(!isMapped && stock), ...taken } },
    notCopied,
    login: loginOf(configurations, idp) ?? seen ?? {},
  };
}

/**
 * Finds the spelling in the project, as the bundle finds it in AEM's services. Undefined if the project has no login
 * handler for the IdP.
 */
function loginOf(configurations: PublishConfigurations['configurations'], idp: string): Login | undefined {
  const named = (name: string) =>
    Object.entries(configurations).flatMap(([pid, values]) => (pid.includes(name) ? [values] : []));
  const saml = named('SamlAuthenticationHandler').filter(({ idpIdentifier }) => idpIdentifier === idp);
  const isOidc = named('OidcAuthenticationHandler').some((values) => (values.idp ?? 'oidc') === idp);
  const oidc = isOidc
    ? named('SlingUserInfoProcessorImpl').map((values) =>
        [true, 'true'].includes(values.idpNameInPrincipals as boolean),
      )
    : [];
  const suffixes = [...saml.map(({ identitySyncType: type }) => type === 'idp' || type === 'idp_dynamic'), ...oidc];
  return suffixes.length > 0
    ? { namesAsSent: oidc.includes(false), suffixesUserIds: suffixes.every(Boolean) }
    : undefined;
}
