import { sysconfPath } from '../../../pcp/paths.js';
import { readRegularFile } from '../../../system/file.js';
import { decodeText } from '../../../text/decode.js';
import { parseConfiguration, type Configuration } from './rules.js';

const MAX_BYTES = 1 << 20;

export function configurationPath(): string {
  return sysconfPath('pcp-dmstats.conf');
}

async function textOf(path: string): Promise<string> {
  try {
    return decodeText(await readRegularFile(path, MAX_BYTES));
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return '';
    throw error;
  }
}

/** An absent file has no rules. An error names the file, and the line where there is one. */
export async function readConfiguration(path: string): Promise<{ text: string; configuration: Configuration }> {
  try {
    const text = await textOf(path);
    return { text, configuration: parseConfiguration(text) };
  } catch (error) {
    throw new Error(`${path}: ${(error as Error).message}`, { cause: error });
  }
}
