import { isFilterFile, parseFilter } from '../../vault/filter';
import { createFinding, type ScanFinding } from '../finding';
import { checkPackages, listPackagedNonUsers } from './packages/check-packages';
import { isHomeContent, parseHomeContent } from './packages/home-content';
import { isApmScript, parseApmScript } from './apm/apm-script';
import { checkApm, listApmNonUsers } from './apm/check-apm';
import type { SourceFile } from '../source-files';
import { isYaml, parseAcToolFile } from './actool-file';
import { checkAcTool, checkAcToolMembers, isOrdinaryUser } from './check-actool';
import { checkEnsured, isEnsureConfig, parseEnsureConfig } from './check-ensured';
import { checkOsgi, listIdpNames, listIdpNamesByEnvironment } from './check-osgi';
import { checkRepoinit, isRepoinitFile, listNonUsers, statementsOfConfig, statementsOfFile } from './check-repoinit';
import { StoredIdentities } from './memberships';
import { isOsgiConfig, parseOsgiConfig, runModesOf } from './osgi-config';
import { SyntaxProblem } from './osgi-formats';
import type { Provider } from './providers';

export function isConfigurationFile(path: string): boolean {
  return [isOsgiConfig, isEnsureConfig, isRepoinitFile, isYaml, isApmScript, isPackageFile].some((is) => is(path));
}

/** Whether a file decides what a content package installs under `/home`. */
export function isPackageFile(path: string): boolean {
  return isFilterFile(path) || isHomeContent(path);
}

/** Checks all files that declare settings, users or groups together, since each names things that the others use. */
export function checkConfiguration(files: SourceFile[], javaProviders: Provider[] = []): ScanFinding[] {
  const unparsable: ScanFinding[] = [];
  const parseEach = <T>(isWanted: (path: string) => boolean, parse: (file: SourceFile) => T[] | T | undefined) =>
    files.flatMap((file): T[] | T => {
      try {
        return isWanted(file.path) ? (parse(file) ?? []) : [];
      } catch (error) {
        if (!(error instanceof SyntaxProblem)) throw error;
        unparsable.push(createFinding('unparsable-file', { file: file.path, line: error.line }, error.message));
        return [];
      }
    });

  const configs = parseEach(isOsgiConfig, parseOsgiConfig);
  const acTool = parseEach(isYaml, parseAcToolFile);
  const statements = [
    ...configs.filter(({ component }) => component === 'repoinit').flatMap(statementsOfConfig),
    ...parseEach(isRepoinitFile, statementsOfFile),
  ].filter(({ file }) => !runModesOf(file).includes('author'));
  const ensured = parseEach(isEnsureConfig, parseEnsureConfig);
  const apm = parseEach(isApmScript, parseApmScript);
  const homeNodes = parseEach(isHomeContent, parseHomeContent);
  const filters = parseEach(isFilterFile, ({ path, text }) => ({ file: path, roots: parseFilter(text) }));

  const nonUsers = [
    ...[...acTool.filter((entry) => !isOrdinaryUser(entry)), ...ensured].map(({ id }) => id),
    ...listNonUsers(statements),
    ...listApmNonUsers(apm),
    ...listPackagedNonUsers(homeNodes),
  ];
  const stored = new StoredIdentities(nonUsers);
  const idpNames = listIdpNames(configs);
  return [
    ...unparsable,
    ...checkOsgi(configs, javaProviders),
    ...checkRepoinit(statements, nonUsers),
    ...checkAcTool(acTool, ...listIdpNamesByEnvironment(configs)),
    ...checkAcToolMembers(acTool, stored),
    ...ensured.flatMap(checkEnsured),
    ...checkApm(apm, stored),
    ...checkPackages(homeNodes, filters, { stored, idpNames }),
  ];
}
