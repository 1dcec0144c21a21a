import { KIT } from '../kit';
import { appendLines } from './lines';
import type { ProjectEdit } from './project-edit';

const COMMENT = '# aem-identity: the build needs these packages, so Git must not ignore them.';
/** Git does not look inside an ignored folder, so each folder on the way is named. */
const PATTERNS = [`!/${KIT}/`, `!/${KIT}/repository/`, `!/${KIT}/repository/**`];

/** Many projects ignore jars and zips. The build would then work on one machine and fail in Cloud Manager. */
export function keepPackagesInGit(): ProjectEdit {
  const apply = (text: string) => {
    const lines = text.split('\n').map((line) => line.trim());
    const missing = PATTERNS.filter((pattern) => !lines.includes(pattern));
    return missing.length > 0 ? appendLines(text, [COMMENT, ...PATTERNS]) : text;
  };
  const snippet = [COMMENT, ...PATTERNS].join('\n');
  return { path: '.gitignore', instruction: 'Add this at the end.', snippet, apply, mayCreate: true };
}
