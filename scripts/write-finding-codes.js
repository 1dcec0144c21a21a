// Writes the table at the end of docs/troubleshooting.md from the catalogue of findings. It needs a build.
const fs = require('node:fs');
const { CATALOGUE } = require('../build/lib/engine/findings/catalogue');

const PAGE = 'docs/troubleshooting.md';

const rows = Object.entries(CATALOGUE).map(([code, { severity, stops, cause, remedy }]) => [
  `\`${code}\``,
  severity,
  stops,
  ...[cause, remedy].map((text) => text.replace(/[*~|]/g, '\\$&')),
]);
const header = ['Code', 'Severity', 'Stops', 'Cause', 'Remedy'];
const table = [header, header.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |\n`).join('');
fs.writeFileSync(
  PAGE,
  fs.readFileSync(PAGE, 'utf8').replace(/^\| Code +\| Severity[^]*/m, () => table),
);
