/**
 * Whether a file is in a folder whose name has run modes that rule out publish. The AC Tool and the AEM Easy Content
 * Upgrade name folders so, as in `site.author.dev,author.stage`.
 */
export function isInAuthorFolder(path: string): boolean {
  const folders = path
    .replace(/.*jcr_root\//, '')
    .split('/')
    .slice(0, -1);
  return folders.some((folder) => {
    const alternatives = /\.(.+)/.exec(folder)?.[1]?.split(/[,;]/);
    return alternatives?.every((each) => each.split('.').some((mode) => ['author', '-publish'].includes(mode)));
  });
}
