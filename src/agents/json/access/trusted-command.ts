import { stat } from 'node:fs/promises';
import { basename } from 'node:path';
import { findUnprotectedProgram } from '../../../system/ownership.js';
import { pathFrom, type Command } from '../config/metadata.js';
import { requireTrusted } from './trust.js';

const INTERPRETER = /^((ba|da|k|z)?sh|(pm)?python[\d.]*|perl|ruby|node(js)?|php[\d.]*|env)$/;

async function isFile(path: string, modeBits: number = 0o777): Promise<boolean> {
  const stats = await stat(path).catch(() => undefined);
  return stats !== undefined && stats.isFile() && (stats.mode & modeBits) !== 0;
}

async function locate(program: string, folder: string): Promise<string> {
  if (program.includes('/')) return pathFrom(folder, program);
  for (const directory of (process.env.PATH ?? '/usr/bin:/bin').split(':')) {
    const path = `${pathFrom(folder, directory)}/${program}`;
    if (await isFile(path, 0o111)) return path;
  }
  throw new Error('there is no such program on PATH');
}

/**
 * Resolves the program's full path, and throws if anyone but root can change the program, its interpreter or a file
 * argument. Sockets, devices and folders are allowed, because the queried daemon often owns them.
 */
export async function trustedCommand([name, ...args]: Command, folder: string): Promise<Command> {
  await requireTrusted(folder);
  const program = await locate(name, folder);
  await requireTrusted(program, (path) => findUnprotectedProgram(path, folder));

  // The script's path is checked even if no file is there yet, because one could appear right after the check.
  const script = INTERPRETER.test(basename(program)) ? args.find((arg) => !arg.startsWith('-')) : undefined;
  for (const arg of args) {
    const path = pathFrom(folder, arg);
    if ((arg === script && /^[^\s=]*\/\S*$/.test(arg)) || (await isFile(path))) await requireTrusted(path);
  }
  return [program, ...args];
}
