import { findRoot, isAtOrBelow, type FilterRoot } from '../../../vault/filter';
import { createFinding, type ScanFinding } from '../../finding';

/** Oak puts a new user or twin into a folder that is named by one character. */
const SHARED_PATHS = ['/home/groups/a', '/home/users/a', '/home/users/aem-identity-revocations'];
const NO_ORDINARY_IDENTITIES = /^\/home\/users\/system(\/|$)|\/(rep:\w+|profiles?|preferences)(\/|$)/;

/**
 * Finds the roots that empty a folder of users or groups. A root with one of the package's own identities at or below it
 * is reported through that identity, unless it also covers the folders that all identities share.
 */
export function checkFolders(file: string, filter: FilterRoot[], identityPaths: string[]): ScanFinding[] {
  return filter.flatMap((each) => {
    const { root, mode, line } = each;
    if (mode !== 'replace' || NO_ORDINARY_IDENTITIES.test(root)) return [];
    const isOwn = identityPaths.some((path) => isAtOrBelow(path, root) || isAtOrBelow(root, path));
    const isFolder = /^\/home\/(users|groups)\/.$/.test(root) || (!isOwn && /^\/home\/(users|groups)\//.test(root));
    const samples = isFolder ? [`${root}/a`] : SHARED_PATHS;
    if (!samples.some((path) => findRoot(filter, path) === each)) return [];
    return createFinding('package-replaces-folder', { file, line }, `The filter replaces ${root}.`);
  });
}
