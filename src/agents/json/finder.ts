import { NO_DIRECTORIES, readConfig, type Config } from './config.js';
import { Directory } from './directory.js';
import { asNobody, asRoot, type Rights } from './rights.js';
import { Source } from './source.js';

// Each may start a process, and all must end in time.
const REFRESHED_AT_ONCE = 16;

/** The objects for these keys: the old ones where there are any. */
function carriedOver<Value>(
  old: Map<string, Value>,
  keys: readonly string[],
  make: (key: string) => Value,
): Map<string, Value> {
  return new Map(keys.map((key) => [key, old.get(key) ?? make(key)]));
}

/** The sources below one of config.json's two lists. */
class SourceList {
  private directories = new Map<string, Directory>();
  private sources = new Map<string, Source>();

  constructor(private readonly rights: Rights) {}

  async find(paths: readonly string[]): Promise<Source[]> {
    this.directories = carriedOver(this.directories, paths, (path) => new Directory(path));
    const folders = await Promise.all(Array.from(this.directories.values(), (each) => each.sourceFolders()));
    this.sources = carriedOver(this.sources, folders.flat(), (folder) => new Source(folder, this.rights));
    const waiting = this.sources.values();
    const work = async (): Promise<void> => {
      for (const source of waiting) await source.refresh();
    };
    await Promise.all(Array.from({ length: REFRESHED_AT_ONCE }, work));
    return [...this.sources.values()];
  }
}

/** Follows config.json, and the sources that it leads to. */
export class Finder {
  private config: Config = NO_DIRECTORIES;
  private readonly trusted = new SourceList(asRoot);
  private readonly untrusted = new SourceList(asNobody);

  async sources(): Promise<Source[]> {
    this.config = await readConfig(this.config);
    const { trusted_directory_list: trusted, directory_list: untrusted } = this.config;
    return (await Promise.all([this.trusted.find(trusted), this.untrusted.find(untrusted)])).flat();
  }
}
