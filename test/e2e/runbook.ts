import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { packageRoot } from '../../local/paths';

/** The text of each fenced block of this language in a page of the manual. */
export function blocksOf(page: string, language: string): string[] {
  const text = readFileSync(join(packageRoot, page), 'utf8');
  return [...text.matchAll(new RegExp(`^\`\`\`${language}\\n([^]*?)^\`\`\`$`, 'gm'))].map(([, block]) => block!);
}

/** The runbook's commands in order. The branch for Adobe I/O Runtime is left out, because it logs in at Adobe. */
export function runbookCommands(): string[] {
  return blocksOf('docs/runbook.md', 'sh')
    .filter((block) => !/^aio /m.test(block))
    .flatMap((block) => (block.includes('<<') ? [block] : block.trim().split('\n')));
}
