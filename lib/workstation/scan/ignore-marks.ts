import type { ScanFinding } from './finding';
import type { SourceFile } from './source-files';

const IGNORE_MARK = 'aem-identity-ignore';
const COMMENT_LINE = /^\s*(?:\/\/|\/\*|#|<!--|<%--)/;

/** Leaves out the findings that a comment on their line, or on the line above, accepts. */
export function dropIgnored(findings: ScanFinding[], files: SourceFile[]): ScanFinding[] {
  const marked = files.filter(({ text }) => text.includes(IGNORE_MARK));
  const linesByFile = new Map(marked.map(({ path, text }) => [path, text.split('\n')]));
  return findings.filter(({ file, line }) => {
    const lines = linesByFile.get(file) ?? [];
    const [above = '', own = ''] = [lines[line - 2], lines[line - 1]];
    return !own.includes(IGNORE_MARK) && !(above.includes(IGNORE_MARK) && COMMENT_LINE.test(above));
  });
}
