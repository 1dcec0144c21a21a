import { hasHomeFilter, isPom, listMissingModules } from './maven-modules';
import { isTestModule, type SourceTree } from './source-files';
import { ANY_USER_API_METHOD } from './user-api-methods';

/** A file or folder that scan does not check, although it may contain something to change. */
export interface Skipped {
  /** Relative to the scanned folder, with forward slashes. */
  file: string;
  reason: string;
}

const ARCHIVE = /(?<!-wrapper|-sources|-javadoc)\.(zip|jar)$/;
/** Assets, a bundle's resources outside an `install` folder, and the packages that setup writes. */
const HARMLESS_ARCHIVE = /\/jcr_root\/content\/|src\/main\/resources\/(?!(.*\/)?install[./])|(^|\/)aem-identity-[^/]*$/;

/** Files that are not checked, and the text that shows that one of them manages users or groups. */
const UNCHECKED_KINDS = [
  {
    path: /\.(kt|scala|clj|ecma|esp)$|jcr_root\/(?!.*clientlib).*\.js$/,
    sign: ANY_USER_API_METHOD,
    reason: "It names a method of Jackrabbit's user API, in a language that scan does not read.",
  },
  {
    path: /\.(sh|bat|cmd|ps1|py|rb)$/,
    sign: /\/security\/post\/authorizables|\/system\/userManager\/|\.rw\.(html|userprops)|\baddMembers=/,
    reason: 'It seems to manage users or groups over HTTP.',
  },
  { path: /\.cqsm$/, sign: /\S/, reason: "It is in APM's earlier script language, which scan does not read." },
  {
    path: /(^|\/)(SLING-INF|initial-content)\/.*\.json$/,
    sign: /"security:principals"|"rep:(User|Group)"/,
    reason: 'It is initial content of a bundle, and has users or groups.',
  },
  {
    path: /(^|\/)features\/.*\.json$/,
    sign: /"repoinit:|\.authentication\.external\./,
    reason: 'It is a Sling feature with repoinit or with settings for external identities.',
  },
];

export function isUncheckedKind(path: string): boolean {
  return UNCHECKED_KINDS.some((kind) => kind.path.test(path));
}

export function listSkipped({ files, otherFiles, doubtfulFolders }: SourceTree): Skipped[] {
  const because = (reason: string) => (file: string) => ({ file, reason });
  const poms = files.filter(({ path }) => isPom(path));
  return [
    ...files.flatMap(({ path, text }) =>
      UNCHECKED_KINDS.filter((kind) => kind.path.test(path) && kind.sign.test(text)).map(({ reason }) => ({
        file: path,
        reason,
      })),
    ),
    ...otherFiles
      .filter((path) => ARCHIVE.test(path) && !HARMLESS_ARCHIVE.test(path))
      .map(because('It may be a content package or a bundle. Scan its source, or unpack the package and scan that.')),
    ...doubtfulFolders.map(
      because('It has the name of build output, but no build file is beside it. Scan it separately.'),
    ),
    ...poms
      .filter(hasHomeFilter)
      .map(({ path }) => path)
      .map(because('It has a package filter for /home, and scan reads filters only from filter.xml.')),
    ...listMissingModules(poms)
      .filter((folder) => !isTestModule(folder))
      .map(
        because('A POM names this module, but it is not in the scanned folder. Check it out, or scan it separately.'),
      ),
  ].sort((a, b) => a.file.localeCompare(b.file, 'en'));
}
