import { readdir } from 'node:fs/promises';
import { Failure } from '../../platform/failure';
import { isOtherYaml } from './config/actool-file';
import { checkConfiguration, isConfigurationFile, isPackageFile } from './config/check-configuration';
import { listJavaProviders } from './config/providers';
import { needsChange, type ScanFinding } from './finding';
import { dropIgnored } from './ignore-marks';
import { checkJava } from './java/check-java';
import { isPom, listAuthorPackages } from './maven-modules';
import { checkScript } from './scripts/check-script';
import { isScript } from './scripts/script-code';
import { isUncheckedKind, listSkipped, type Skipped } from './skipped';
import { readSourceFiles, type SourceFile } from './source-files';

export interface ScanResult {
  counts: { files: number; ignored: number };
  findings: ScanFinding[];
}

export interface ScanReport extends ScanResult {
  /** `incomplete` means that nothing to change was found, but something that may matter was not checked. */
  outcome: 'changes-needed' | 'nothing-read' | 'incomplete' | 'clean';
  skipped: Skipped[];
}

const isJava = (path: string) => path.endsWith('.java');
const isChecked = (path: string) => isJava(path) || isScript(path) || isConfigurationFile(path);

/** Finds the code, configuration and content in an AEM project that would work against the migration. */
export async function scanProject(folder: string, { includeTests = false } = {}): Promise<ScanReport> {
  await requireFolder(folder);
  const isWanted = (path: string) => isChecked(path) || isPom(path) || isUncheckedKind(path);
  const tree = await readSourceFiles(folder, { isWanted, includeTests });
  const files = tree.files.filter(({ path }) => isChecked(path));

  const authorPackages = listAuthorPackages(tree.files.filter(({ path }) => isPom(path)));
  const isAuthorContent = (path: string) => isPackageFile(path) && authorPackages.some((each) => path.startsWith(each));
  const all = [
    ...tree.findings,
    ...(await checkJava(files.filter(({ path }) => isJava(path)))),
    ...files.filter(({ path }) => isScript(path)).flatMap(checkScript),
    ...checkConfiguration(
      files.filter(({ path }) => isConfigurationFile(path) && !isAuthorContent(path)),
      listJavaProviders(files),
    ),
  ];
  const findings = dropIgnored(all, files).sort((a, b) => a.file.localeCompare(b.file, 'en') || a.line - b.line);
  const skipped = listSkipped(tree);
  const counts = { files: files.length, ignored: all.length - findings.length };
  return { outcome: outcomeOf(files, findings, skipped), counts, findings, skipped };
}

function outcomeOf(files: SourceFile[], findings: ScanFinding[], skipped: Skipped[]): ScanReport['outcome'] {
  if (findings.some(needsChange)) return 'changes-needed';
  if (files.every(isOtherYaml)) return 'nothing-read';
  return skipped.length > 0 || findings.some(({ code }) => code === 'unparsable-file') ? 'incomplete' : 'clean';
}

async function requireFolder(folder: string): Promise<void> {
  try {
    await readdir(folder);
  } catch (error) {
    const { code = '' } = error as NodeJS.ErrnoException;
    const cause = { ENOENT: 'does not exist', ENOTDIR: 'is not a folder' }[code] ?? `cannot be read (${code})`;
    throw new Failure('usage', 'folder-unreadable', `${folder} ${cause}; give the folder of your AEM project.`);
  }
}
