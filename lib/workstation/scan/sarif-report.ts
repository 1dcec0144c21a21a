import { resolve, sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { ScanFinding } from './finding';
import { SCAN_CODES } from './scan-codes';
import type { ScanReport } from './scan-project';
import { NOTHING_READ } from './text-report';

/** The findings as a SARIF 2.1.0 log, which code review tools show beside the source. */
export function formatSarif(
  findings: ScanFinding[],
  folder: string,
  version: string,
  { outcome, skipped = [] }: Partial<ScanReport> = {},
): object {
  const rules = Object.entries(SCAN_CODES).map(([id, { level, why, replacement }]) => ({
    id,
    shortDescription: { text: id.replaceAll('-', ' ') },
    fullDescription: { text: why },
    help: { text: replacement },
    defaultConfiguration: { level },
  }));
  const results = findings.map(({ code, level, file, line, message, why, replacement, matchedByName }) => ({
    ruleId: code,
    level,
    message: { text: `${escapeLinks(message)} ${why} ${replacement}` },
    locations: [{ physicalLocation: { artifactLocation: locate(file), region: { startLine: line } } }],
    ...(matchedByName && { properties: { matchedByName } }),
  }));
  const toolExecutionNotifications = [
    ...(outcome === 'nothing-read' ? [{ level: 'warning', message: { text: NOTHING_READ } }] : []),
    ...skipped.map(({ file, reason }) => ({
      level: 'warning',
      message: { text: `Skipped. ${reason}` },
      locations: [{ physicalLocation: { artifactLocation: locate(file) } }],
    })),
  ];
  return {
    $schema: 'https://json.schemastore.org/sarif-2.1.0.json',
    version: '2.1.0',
    runs: [
      {
        tool: { driver: { name: 'aem-identity', version, rules } },
        originalUriBaseIds: { SRCROOT: { uri: pathToFileURL(resolve(folder) + sep).href } },
        invocations: [{ executionSuccessful: true, toolExecutionNotifications }],
        results,
      },
    ],
  };
}

function locate(file: string): object {
  return { uri: file.split('/').map(encodeURIComponent).join('/'), uriBaseId: 'SRCROOT' };
}

/** SARIF reads `[text](target)` in a message as a link. */
function escapeLinks(text: string): string {
  return text.replace(/[\\[\]]/g, '\\$&');
}
