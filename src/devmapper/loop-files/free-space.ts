import { dirname } from 'node:path';
import { lstat, statfs } from '../../system/fs.js';
import { SECTOR_BYTES } from '../block-devices.js';

const DELETED = ' (deleted)';

export interface FileSpace {
  readonly path: string;
  /** What df shows as available. Undefined where the filesystem states no size. */
  readonly freeBytes: bigint | undefined;
  /** The total size of the file's holes. Undefined for a deleted file, which cannot be reached. */
  readonly unallocatedBytes: bigint | undefined;
}

function isAbsent(error: unknown): boolean {
  return ['ENOENT', 'ENOTDIR', 'ENAMETOOLONG'].includes((error as NodeJS.ErrnoException).code ?? '');
}

/** The free space at the path, or at its nearest ancestor that still exists. */
async function freeBytesAt(root: string, path: string): Promise<bigint | undefined> {
  try {
    const { blocks, bavail, bsize } = await statfs(Buffer.from(root + path, 'latin1'), { bigint: true });
    return blocks === 0n ? undefined : bavail * bsize;
  } catch (error) {
    if (!isAbsent(error) || path === dirname(path)) throw error;
    return freeBytesAt(root, dirname(path));
  }
}

/**
 * Undefined for what is not a sparse file. `path` is as backingFileOf gives it, and is taken from `root`. It opens
 * nothing, but may hang with the filesystem, and then holds one of libuv's threads.
 */
export async function spaceOf(root: string, path: string): Promise<FileSpace | undefined> {
  const stats = await lstat(Buffer.from(root + path, 'latin1'), { bigint: true }).catch((error: unknown) => {
    if (!isAbsent(error) || !path.endsWith(DELETED)) throw error;
  });
  if (!stats) return { path, freeBytes: await freeBytesAt(root, dirname(path)), unallocatedBytes: undefined };
  const unallocatedBytes = stats.size - stats.blocks * SECTOR_BYTES;
  if (!stats.isFile() || unallocatedBytes <= 0n) return undefined;
  return { path, freeBytes: await freeBytesAt(root, path), unallocatedBytes };
}
