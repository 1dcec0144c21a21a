import { REALM } from '../scan/config/login-module';
import { isPlaceholder } from '../scan/config/osgi-config';
import { earlierValue, readEarlierConfig, type EarlierConfig } from './earlier-config';
import { combine, type Contribution } from './files';
import { isSameName } from './idp-names';
import { findScope, type IdpScope } from './idp-scope';
import type { Project } from './project';
import { chooseRealm, type RealmEvidence } from './realm';
import { findSamlHandlers, isDynamic } from './saml';
import { describeSyncHandler } from './sync-handler';
import { findSyncPlaces, type SyncPlace } from './sync-places';
import { updateLoginModule, updateSyncHandler } from './update-sync-handler';

export { configureSaml } from './saml';

/** What decides the content of the sync handlers and login modules. */
export interface SyncEvidence {
  scope: IdpScope;
  /** `--provider` or `--no-provider`. */
  given: boolean | undefined;
  /** What an earlier setup wrote, by path. */
  files: Map<string, EarlierConfig | undefined>;
  /** The project's folder, if there is a project. */
  source: string | undefined;
}

/** Without evidence, assume an earlier login module in the default realm, so that logins keep working. */
const NO_EVIDENCE: RealmEvidence = { given: undefined, earlier: { realm: undefined, isPreview: false } };

/** Reads each file from the first of `folders` that has it. */
export async function readSyncEvidence(
  project: Project,
  idp: string,
  { folders, ...known }: Omit<SyncEvidence, 'files'> & { folders: string[] },
): Promise<SyncEvidence> {
  const files: SyncEvidence['files'] = new Map();
  for (const { handlerPath, mappingPath } of findSyncPlaces(project, idp, known.scope).places) {
    for (const path of [handlerPath, mappingPath]) files.set(path, await readEarlierConfig(folders, path));
  }
  return { ...known, files };
}

/** Makes the IdP's names effective with a sync handler and its mapping, in each environment that has neither. */
export function configureSyncHandler(project: Project, idp: string, ...[evidence]: [SyncEvidence?]): Contribution {
  const { places, theirs } = findSyncPlaces(project, idp, evidence?.scope ?? findScope(project, idp));
  const notes = theirs.map(
    ({ file }) =>
      `${file.path} serves this IdP, so setup added no sync handler where that file applies. \`aem-identity scan\` tells whether it has dynamic groups.`,
  );
  if (places.length === 0 && evidence?.given !== undefined) {
    notes.push('--provider and --no-provider change only a login module that setup writes.');
  }
  return combine([{ files: [], notes }, ...places.map((place) => configurePlace(project, idp, place, evidence))]);
}

function configurePlace(project: Project, idp: string, place: SyncPlace, evidence?: SyncEvidence): Contribution {
  const { handlerPath, mappingPath, rival } = place;
  const earlier = evidence?.files.get(mappingPath);
  const isPreview = evidence?.source !== undefined && earlier?.folder !== evidence.source;
  const realm = chooseRealm(
    project,
    idp,
    evidence
      ? { given: evidence.given, earlier: earlier && { realm: earlierValue(earlier, REALM), isPreview } }
      : NO_EVIDENCE,
  );
  const notes = rival
    ? [`${rival.file.path} serves this IdP too; check whether you still need ${mappingPath}.`]
    : findSamlHandlers(project.configs, place.name)
        .filter((handler) => !isDynamic(handler))
        .map(({ file }) => `${file.path} handles SAML logins for this IdP; you probably want --saml.`);

  // Users may have been migrated under the deployed name, and they would lose their groups if that name changed.
  const deployed = isPreview ? undefined : earlierValue(earlier, 'idp.name');
  const name = deployed !== undefined && [deployed, place.name].some(isPlaceholder) ? deployed : place.name;
  if (!isSameName(name, place.name)) {
    notes.push(
      `In ${mappingPath}, setup kept idp.name as "${name}". Check that it equals "${place.name}" in each environment.`,
    );
  }
  const { handler, mapping } = describeSyncHandler({ idp: name, name: place.instance, hasProvider: realm.hasProvider });
  return combine([
    { files: [], notes: [...notes, ...realm.notes] },
    updateSyncHandler(handlerPath, evidence?.files.get(handlerPath), handler),
    updateLoginModule(mappingPath, earlier, mapping),
  ]);
}
