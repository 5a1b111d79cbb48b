import { readdir, stat } from 'node:fs/promises';
import { extname, join, relative } from 'node:path';
import { log } from '../../../pmda/index.js';
import { errorText } from '../errors.js';

const SOURCE_NAME = /^[A-Za-z]\w*(\.\w+)*$/;

export interface SourceFile {
  /** The part of its metrics' names after the root. */
  readonly name: string;
  readonly path: string;
  readonly isExecutable: boolean;
  /** Differs once the file has been changed or replaced. */
  readonly version: string;
}

// Links to folders are not followed, so there can be no loop.
async function pathsBelow(folder: string): Promise<string[]> {
  try {
    const entries = (await readdir(folder, { withFileTypes: true })).filter(({ name }) => !name.startsWith('.'));
    const paths = entries.map(async (entry) => {
      const path = join(folder, entry.name);
      return entry.isDirectory() ? pathsBelow(path) : [path];
    });
    return (await Promise.all(paths)).flat();
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ENOENT') log.warn(`ignored ${folder}: ${errorText(error)}`);
    return [];
  }
}

async function sourceAt(folder: string, path: string): Promise<SourceFile | undefined> {
  try {
    const stats = await stat(path);
    const extension = extname(path);
    const isExecutable = (stats.mode & 0o100) !== 0;
    if (extension === '.URL') throw new Error('its name must end in ".url", in lower case');
    if (!stats.isFile() || (!isExecutable && extension !== '.url')) return undefined;
    const name = relative(folder, path.slice(0, path.length - extension.length)).replaceAll('/', '.');
    if (name === 'control') throw new Error('the branch "control" holds the agent\'s own metrics: rename the file');
    if (!SOURCE_NAME.test(name)) throw new Error('name it with a letter, then letters, digits, underscores and dots');
    return { name, path, isExecutable, version: [path, stats.ino, stats.ctimeMs, stats.size, stats.mode].join() };
  } catch (error) {
    log.warn(`ignored ${path}: ${errorText(error)}`);
    return undefined;
  }
}

/** The sources in a config.d, which may be absent, by name and in the order of their paths. */
export async function sourcesIn(folder: string): Promise<Map<string, SourceFile>> {
  const paths = (await pathsBelow(folder)).sort();
  const sources = new Map<string, SourceFile>();
  for (const file of await Promise.all(paths.map((path) => sourceAt(folder, path)))) {
    const first = file && sources.get(file.name);
    if (first) log.warn(`ignored ${file.path}: ${first.path} has the same name`);
    else if (file) sources.set(file.name, file);
  }
  return sources;
}
