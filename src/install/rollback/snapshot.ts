import {
  chmodSync,
  chownSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  renameSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, join } from 'node:path';

/** Holds a small file, link or folder (or its absence) in memory, and returns a function that restores it. */
export function snapshot(path: string): () => void {
  const stats = lstatSync(path, { throwIfNoEntry: false });
  if (!stats) {
    return () => {
      rmSync(path, { recursive: true, force: true });
    };
  }
  if (stats.isSymbolicLink()) {
    const target = readlinkSync(path);
    return () => {
      replaceLink(path, target);
    };
  }
  if (stats.isDirectory()) {
    const entries = new Map(readdirSync(path).map((name) => [name, snapshot(join(path, name))]));
    return () => {
      mkdirSync(path, { recursive: true, mode: stats.mode });
      chownSync(path, stats.uid, stats.gid);
      for (const name of readdirSync(path)) if (!entries.has(name)) rmSync(join(path, name), { recursive: true });
      for (const restore of entries.values()) restore();
    };
  }
  const bytes = readFileSync(path);
  return () => {
    replaceFile(path, bytes, stats.mode);
    chownSync(path, stats.uid, stats.gid);
  };
}

/** A reader sees the old file or the new one, and a full disk leaves the old. */
export function replaceFile(path: string, content: string | Buffer, mode = 0o644): void {
  replace(path, (draft) => {
    writeFileSync(draft, content, { flag: 'wx', flush: true, mode });
    chmodSync(draft, mode);
  });
}

export function replaceLink(path: string, target: string): void {
  replace(path, (draft) => {
    symlinkSync(target, draft);
  });
}

function replace(path: string, make: (draft: string) => void): void {
  // The name is hidden so that PCP's tools skip it, and fixed so that the next run deletes what a killed run left.
  const draft = join(dirname(path), `.${basename(path)}.draft`);
  rmSync(draft, { force: true });
  try {
    make(draft);
    renameSync(draft, path);
  } catch (error) {
    rmSync(draft, { force: true });
    throw error;
  }
}
