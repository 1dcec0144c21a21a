import { isPlaceholder } from '../scan/config/osgi-config';
import { folderOf, foldersFor, inEffect, PUBLISH_FOLDER } from './environments';
import { isSameName, listLoginNames, standsFor } from './idp-names';
import type { SetupOptions } from './options';
import type { Project } from './project';

/** The environments that use an IdP, each with the IdP's name as the project spells it there. */
export type IdpScope = Map<string, string>;

/**
 * Finds where setup's configuration for an IdP belongs. That is every environment, unless `environments` are given or
 * another environment has another IdP. With `saml`, it is where a SAML handler has the IdP.
 */
export function findScope(
  project: Project,
  idp: string,
  { saml, environments }: Pick<SetupOptions, 'saml' | 'environments'> = {},
): IdpScope {
  const configs = project.configs.filter(({ component }) => !saml || component === 'saml');
  const logins = project.environments.map((each) => ({ each, names: listLoginNames(inEffect(configs, each)) }));
  const spellings = logins.flatMap(({ names }) => names).filter((name) => standsFor(name, idp));
  const hasJavaProvider = !saml && project.providers.some(({ name }) => name === undefined);

  const found: IdpScope = new Map();
  for (const { each, names } of logins) {
    const spelled = names.find((name) => spellings.some((spelling) => isSameName(name, spelling)));
    // A variable can be taken for this IdP only if nothing else can be this IdP.
    const isOnlyChoice = spellings.length === 0 && names.length === 1 && !hasJavaProvider && !isPlaceholder(idp);
    const name = spelled ?? (isOnlyChoice ? names.find(isPlaceholder) : undefined);
    if (name !== undefined) found.set(each, name);
  }

  const chosen = environments ?? project.environments;
  const differs = found.size > 0 && logins.some(({ each, names }) => names.length > 0 && !found.has(each));
  const isLimited = saml ? project.isKnown : differs && !environments;
  return new Map(chosen.filter((each) => !isLimited || found.has(each)).map((each) => [each, found.get(each) ?? idp]));
}

/** The run mode folders for a part of the scope, each with the name to write there. */
export function placeNames(scope: [string, string][], project: Project): { folder: string; name: string }[] {
  const [folder] = foldersFor([...new Map(scope).keys()], project.environments);
  const [name, ...others] = new Set(scope.map(([, each]) => each));
  if (folder === PUBLISH_FOLDER && name !== undefined && others.length === 0) return [{ folder, name }];
  return scope.map(([environment, each]) => ({ folder: folderOf(environment), name: each }));
}

/** Tells the operator where the scope is narrower than the project, and which variables stand for the IdP. */
export function describeScope(scope: IdpScope, project: Project, idp: string): string[] {
  const others = project.environments.filter((each) => !scope.has(each));
  const variables = [...new Set(scope.values())].filter((name) => isPlaceholder(name) && name !== idp);
  const limited = `Setup configured "${idp}" only for ${[...scope.keys()].join(', ')}. Before you migrate ${others.join(' or ')}, run setup for that environment too.`;
  return [
    ...(others.length > 0 ? [limited] : []),
    ...variables.map(
      (name) =>
        `The project takes the IdP's name from ${name}. Check that its value is "${idp}" in the environment that you migrate.`,
    ),
  ];
}
