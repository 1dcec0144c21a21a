import { readdir, readFile, stat } from 'node:fs/promises';
import { join, posix, resolve, sep } from 'node:path';
import { decodeText } from '../../platform/text/encoding';
import { createFinding, type ScanFinding } from './finding';

export { lineAt } from '../../platform/text/syntax-problem';

const MAX_FILE_BYTES = 5 * 1024 * 1024;
const BUILD_OUTPUT = new Set(['target', 'build', 'dist', 'out', 'bin', 'crx-quickstart']);
const BUILD_FILES = new Set(['pom.xml', 'build.gradle', 'build.gradle.kts', 'package.json']);

export interface SourceFile {
  /** Relative to the scanned folder, with forward slashes. */
  path: string;
  /** With `\n` for every line ending. */
  text: string;
}

export interface SourceTree {
  files: SourceFile[];
  /** One for each wanted file or folder that could not be read. */
  findings: ScanFinding[];
  /** The paths of the files that were not wanted. */
  otherFiles: string[];
  /** The folders that were left out as build output by their name alone. */
  doubtfulFolders: string[];
}

interface Selection {
  isWanted: (path: string) => boolean;
  includeTests: boolean;
}

/** Reads the wanted files under `root`, leaving out build output. What cannot be read becomes a finding. */
export async function readSourceFiles(root: string, { isWanted, includeTests }: Selection): Promise<SourceTree> {
  const files: SourceFile[] = [];
  const findings: ScanFinding[] = [];
  const otherFiles: string[] = [];
  const doubtfulFolders: string[] = [];
  const isRootInSources = /\/src\/(main|test)(\/|$)/.test(resolve(root).replaceAll(sep, '/'));
  const report = (file: string, cause: string) =>
    findings.push(createFinding('unparsable-file', { file, line: 1 }, `Not read: ${cause}.`));

  function isSkipped(path: string, isBesideBuildFile: boolean): boolean {
    const name = posix.basename(path);
    if (name.startsWith('.') || name === 'node_modules') return true;
    if (!includeTests && /(^|\/)src\/test$/.test(path)) return true;
    // Among sources, "target" is a Java package or a content node.
    const isInSources = isRootInSources || /(^|\/)(src|jcr_root)\//.test(path);
    if (!includeTests && !isInSources && isTestModule(path)) return true;
    if (BUILD_OUTPUT.has(name) && !isBesideBuildFile && !isInSources) doubtfulFolders.push(path);
    return BUILD_OUTPUT.has(name) && (isBesideBuildFile || !isInSources);
  }

  async function readSource(path: string): Promise<void> {
    if ((await stat(join(root, path))).size > MAX_FILE_BYTES) return void report(path, 'it is larger than 5 MB');
    files.push({ path, text: (await decodeText(await readFile(join(root, path)))).replace(/\r\n?/g, '\n') });
  }

  async function walk(folder: string): Promise<void> {
    const entries = await readdir(join(root, folder), { withFileTypes: true });
    const hasBuildFile = entries.some(({ name }) => BUILD_FILES.has(name));
    for (const entry of entries.sort((a, b) => (a.name < b.name ? -1 : 1))) {
      const path = posix.join(folder, entry.name);
      try {
        const target = entry.isSymbolicLink() ? await stat(join(root, path)) : entry;
        if (target.isFile() && isWanted(path)) await readSource(path);
        else if (target.isFile()) otherFiles.push(path);
        if (!target.isDirectory() || isSkipped(path, hasBuildFile)) continue;
        if (entry.isSymbolicLink()) report(path, 'links to folders are not followed');
        else await walk(path);
      } catch (error) {
        report(path, (error as NodeJS.ErrnoException).code ?? String(error));
      }
    }
  }

  await walk('');
  return { files, findings, otherFiles, doubtfulFolders };
}

/** The archetype's test modules keep their tests in `src/main`, and are never deployed. */
export function isTestModule(folder: string): boolean {
  return /(^|[/.-])(it|ui)[.-]tests$/.test(folder);
}
