import { untrustedAccess, trustedAccess, type Access } from '../access/access.js';
import { NO_DIRECTORIES, readConfig, type Config } from '../config/config.js';
import { SourceDirectory } from './directory.js';
import { Source } from './source.js';

// Each refresh may start a process, and too many at once would make them all time out.
const MAX_CONCURRENT_REFRESHES = 16;

function reuseOrCreate<Value>(
  old: Map<string, Value>,
  keys: readonly string[],
  make: (key: string) => Value,
): Map<string, Value> {
  return new Map(keys.map((key) => [key, old.get(key) ?? make(key)]));
}

/** The sources below one of config.json's two lists. */
class SourceList {
  private directories = new Map<string, SourceDirectory>();
  private sources = new Map<string, Source>();

  constructor(private readonly access: Access) {}

  async find(paths: readonly string[]): Promise<Source[]> {
    this.directories = reuseOrCreate(this.directories, paths, (path) => new SourceDirectory(path));
    const folders = await Promise.all(Array.from(this.directories.values(), (each) => each.sourceFolders()));
    this.sources = reuseOrCreate(this.sources, folders.flat(), (folder) => new Source(folder, this.access));
    const waiting = this.sources.values();
    const work = async (): Promise<void> => {
      for (const source of waiting) await source.refresh();
    };
    await Promise.all(Array.from({ length: MAX_CONCURRENT_REFRESHES }, work));
    return [...this.sources.values()];
  }
}

/** Rereads config.json and finds the sources in its directories. */
export class SourceFinder {
  private config: Config = NO_DIRECTORIES;
  private readonly trusted = new SourceList(trustedAccess);
  private readonly untrusted = new SourceList(untrustedAccess);

  async sources(): Promise<Source[]> {
    this.config = await readConfig(this.config);
    const { trusted_directory_list: trusted, directory_list: untrusted } = this.config;
    return (await Promise.all([this.trusted.find(trusted), this.untrusted.find(untrusted)])).flat();
  }
}
