import type { Dirent } from 'node:fs';
import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { log } from '../../../pmda/index.js';
import { messageOf } from '../../../text/message.js';
import { TimedCall } from '../access/timed-call.js';
import { isMissing } from '../errors.js';

const MAX_FOLDERS = 10_000;
const MAX_DEPTH = 32;
const TIMEOUT_MS = 1000;

async function entriesOf(folder: string): Promise<Dirent[]> {
  try {
    return await readdir(folder, { withFileTypes: true });
  } catch (error) {
    if (!isMissing(error)) log.warn(`cannot look for sources: ${messageOf(error)}`);
    return [];
  }
}

// The search is breadth-first and ignores links, so that a huge subtree cannot hide sources nearer the top.
async function sourcesBelow(top: string): Promise<string[]> {
  const found: string[] = [];
  let foldersLeft = MAX_FOLDERS;
  for (let level = [top], depth = 0; level.length > 0; depth++) {
    const listings = await Promise.all(level.map(entriesOf));
    const below = level.flatMap((folder, position) => {
      const entries = listings[position]!;
      if (entries.some((entry) => entry.name === 'metadata.json')) found.push(folder);
      return entries.filter((entry) => entry.isDirectory()).map((entry) => join(folder, entry.name));
    });
    level = depth < MAX_DEPTH ? below.sort().slice(0, foldersLeft) : [];
    foldersLeft -= level.length;
    if (level.length < below.length) log.warn(`${top}: only ${MAX_FOLDERS} folders, ${MAX_DEPTH} deep, are searched`);
  }
  return found;
}

/** One of the directories that config.json lists. */
export class SourceDirectory {
  private readonly search = new TimedCall();
  private found: readonly string[] = [];

  constructor(private readonly path: string) {}

  /** The folders that hold a metadata.json, or the previous result if the search times out. */
  async sourceFolders(): Promise<readonly string[]> {
    try {
      await this.search.run(TIMEOUT_MS, async () => (this.found = await sourcesBelow(this.path)));
    } catch (error) {
      log.warn(`cannot look for sources in ${this.path}: ${messageOf(error)}`);
    }
    return this.found;
  }
}
