import {
  chmodSync,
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
import { join } from 'node:path';

/** Reads a small file, link or folder, or notes its absence. The result puts it back as it is now. */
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
      for (const name of readdirSync(path)) if (!entries.has(name)) rmSync(join(path, name), { recursive: true });
      for (const restore of entries.values()) restore();
    };
  }
  const bytes = readFileSync(path);
  return () => {
    replaceFile(path, bytes, stats.mode);
  };
}

/** A reader sees the old file or the new one, and a full disk leaves the old. */
export function replaceFile(path: string, content: string | Buffer, mode = 0o644): void {
  replace(path, (draft) => {
    writeFileSync(draft, content, { flag: 'wx' });
    chmodSync(draft, mode);
  });
}

export function replaceLink(path: string, target: string): void {
  replace(path, (draft) => {
    symlinkSync(target, draft);
  });
}

function replace(path: string, make: (draft: string) => void): void {
  const draft = `${path}.draft-${process.pid}`;
  try {
    make(draft);
    renameSync(draft, path);
  } finally {
    rmSync(draft, { force: true });
  }
}
