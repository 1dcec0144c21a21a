import { join } from 'node:path';
import { Failure } from '../../platform/failure';
import { decodeText } from '../../platform/text/encoding';
import { parseJsonConfig, SyntaxProblem, type Property } from '../scan/config/osgi-formats';
import { readIfPresent } from './files';

/** A `.cfg.json` file that an earlier setup wrote. The customer may have edited it since. */
export interface EarlierConfig {
  /** The project or output folder in which it was found. */
  folder: string;
  text: string;
  properties: Property[];
}

/** Reads the file from the first of `folders` that has it. */
export async function readEarlierConfig(folders: string[], path: string): Promise<EarlierConfig | undefined> {
  for (const folder of folders) {
    const file = join(folder, path);
    const bytes = readIfPresent(file);
    if (!bytes) continue;
    const text = await decodeText(bytes);
    try {
      return { folder, text, properties: parseJsonConfig(text) };
    } catch (error) {
      if (!(error instanceof SyntaxProblem)) throw error;
      const message = `${file}:${error.line} cannot be used (${error.message.replace(/\.$/, '')}); correct or delete it and run setup again.`;
      throw new Failure('usage', 'unparsable-file', message);
    }
  }
  return undefined;
}

export function earlierValues(config: EarlierConfig | undefined, name: string): string[] {
  return config?.properties.findLast((property) => property.name === name)?.values ?? [];
}

export function earlierValue(config: EarlierConfig | undefined, name: string): string | undefined {
  return earlierValues(config, name)[0];
}
