import { listIdpNames } from '../scan/config/check-osgi';
import { isPlaceholder } from '../scan/config/osgi-config';
import { inEffect } from './environments';
import { listLoginNames, quote, standsFor } from './idp-names';
import type { SetupOptions } from './options';
import type { Project } from './project';

export interface IdpChoice {
  /** Absent if nothing decides it. */
  name?: string;
  /** The names that the project has. */
  known: string[];
  notes: string[];
}

/** The IdP is the one given, else the only one in the project, else the one in the settings, else the only variable. */
export function chooseIdp({ idp, defaultIdp, environments }: SetupOptions, project: Project): IdpChoice {
  const configs = environments?.flatMap((each) => inEffect(project.configs, each)) ?? project.configs;
  const variables = listLoginNames(configs).filter(isPlaceholder);
  const literals = listIdpNames(configs).filter((each) => !isPlaceholder(each));
  const known = [...literals.filter((each) => !variables.some((variable) => standsFor(variable, each))), ...variables];
  const only = (names: string[]) => (names.length === 1 ? names[0] : undefined);
  const spelled = only(known.filter((each) => !isPlaceholder(each)));
  const name = idp ?? (variables.length === 0 ? spelled : undefined) ?? defaultIdp ?? spelled ?? only(variables);

  const notes: string[] = [];
  if (name !== undefined && literals.length > 0 && !known.some((each) => standsFor(each, name))) {
    notes.push(`The project knows ${quote(known)} but not "${name}"; check --idp, including its letter case.`);
  }
  if (idp === undefined && defaultIdp !== undefined && name !== defaultIdp) {
    notes.push(`Setup took the IdP "${name}" from the project, but AEM_IDENTITY_IDP is "${defaultIdp}".`);
  }
  return { name, known, notes };
}
