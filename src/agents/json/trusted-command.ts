import { constants } from 'node:fs';
import { open, stat } from 'node:fs/promises';
import { basename } from 'node:path';
import { pathFrom, type Command } from './metadata.js';
import { requireTrusted } from './trust.js';

const INTERPRETER = /^((ba|da|k|z)?sh|(pm)?python[\d.]*|perl|ruby|node(js)?|php[\d.]*|env)$/;
const SHEBANG_BYTES = 256;

async function isFile(path: string, modeBits: number = 0o777): Promise<boolean> {
  const stats = await stat(path).catch(() => undefined);
  return stats !== undefined && stats.isFile() && (stats.mode & modeBits) !== 0;
}

async function locate(program: string, folder: string): Promise<string> {
  if (program.includes('/')) return pathFrom(folder, program);
  for (const place of (process.env.PATH ?? '/usr/bin:/bin').split(':')) {
    const path = `${pathFrom(folder, place)}/${program}`;
    if (await isFile(path, 0o111)) return path;
  }
  throw new Error('there is no such program on PATH');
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

/**
 * The command with its program's full path. Throws if someone other than root can change the program, its interpreter
 * or a file among its arguments. Sockets, devices and folders pass, since they belong to the daemon that is asked.
 */
export async function trustedCommand([name, ...args]: Command, folder: string): Promise<Command> {
  await requireTrusted(folder);
  const program = await locate(name, folder);
  await requireTrusted(program);
  const interpreter = await interpreterOf(program);
  if (interpreter !== undefined) await requireTrusted(pathFrom(folder, interpreter));

  // A script is checked whatever is in its place now, or its owner could put it there just after the check.
  const script = INTERPRETER.test(basename(program)) ? args.find((word) => !word.startsWith('-')) : undefined;
  for (const word of args) {
    const path = pathFrom(folder, word);
    if ((word === script && /^[^\s=]*\/\S*$/.test(word)) || (await isFile(path))) await requireTrusted(path);
  }
  return [program, ...args];
}
