import { constants, type Stats } from 'node:fs';
import { lstat, open, readlink } from 'node:fs/promises';
import { isAbsolute, join } from 'node:path';

const MAX_LINKS = 40;
const SHEBANG_BYTES = 256;
const STICKY = 0o1000;
// Any group counts, even root's, because an ACL that grants write access shows only in the group's bit.
const WRITABLE_BY_OTHERS = 0o022;

function isProtected(stats: Stats, isAncestor: boolean): boolean {
  if (stats.uid !== 0 && stats.uid !== process.geteuid!()) return false;
  // A link's mode is ignored, and in a sticky folder only an entry's owner can replace it.
  if (stats.isSymbolicLink() || (isAncestor && stats.isDirectory() && (stats.mode & STICKY) !== 0)) return true;
  return (stats.mode & WRITABLE_BY_OTHERS) === 0;
}

/**
 * The first folder, link or file on an absolute path that someone other than root or this process's user can change.
 * Links are followed one by one, as the kernel does, because the owner of any of them could redirect the path later.
 */
export async function findUnprotected(path: string): Promise<string | undefined> {
  const components = path.split('/');
  let folder = '/';
  let links = 0;
  for (let name = components.shift(); name !== undefined; name = components.shift()) {
    const next = join(folder, name);
    const stats = await lstat(next);
    if (!isProtected(stats, components.length > 0)) return next;
    if (stats.isSymbolicLink()) {
      if (++links > MAX_LINKS) throw new Error(`${path} leads through too many links`);
      const target = await readlink(next);
      if (isAbsolute(target)) folder = '/';
      components.unshift(...target.split('/'));
    } else {
      folder = next;
    }
  }
  return undefined;
}

async function interpreterOf(program: string): Promise<string | undefined> {
  const file = await open(program, constants.O_RDONLY | constants.O_NONBLOCK | constants.O_NOCTTY);
  try {
    const { buffer, bytesRead } = await file.read(Buffer.alloc(SHEBANG_BYTES));
    return /^#![ \t]*([^\s\0]+)/.exec(buffer.toString('utf8', 0, bytesRead))?.[1];
  } finally {
    await file.close();
  }
}

/** As `findUnprotected`, for a program and the interpreter on its #! line, when it is started in `folder`. */
export async function findUnprotectedProgram(program: string, folder: string): Promise<string | undefined> {
  const unprotected = await findUnprotected(program);
  const interpreter = unprotected === undefined ? await interpreterOf(program) : undefined;
  if (interpreter === undefined) return unprotected;
  return findUnprotected(isAbsolute(interpreter) ? interpreter : `${folder}/${interpreter}`);
}
