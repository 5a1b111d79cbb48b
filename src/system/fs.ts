// Node's callback functions, as promises. What the dm agent loads at its start uses these, because node:fs/promises
// costs most of a megabyte.
import fs from 'node:fs';
import { promisify } from 'node:util';

export const close: typeof fs.close.__promisify__ = promisify(fs.close);
export const fdatasync: typeof fs.fdatasync.__promisify__ = promisify(fs.fdatasync);
export const fstat: typeof fs.fstat.__promisify__ = promisify(fs.fstat);
export const lchown: typeof fs.lchown.__promisify__ = promisify(fs.lchown);
export const lstat: typeof fs.lstat.__promisify__ = promisify(fs.lstat);
export const mkdir: typeof fs.mkdir.__promisify__ = promisify(fs.mkdir);
export const open: typeof fs.open.__promisify__ = promisify(fs.open);
export const read: typeof fs.read.__promisify__ = promisify(fs.read);
export const readdir: typeof fs.readdir.__promisify__ = promisify(fs.readdir);
export const readFile: typeof fs.readFile.__promisify__ = promisify(fs.readFile);
export const rename: typeof fs.rename.__promisify__ = promisify(fs.rename);
export const stat: typeof fs.stat.__promisify__ = promisify(fs.stat);
export const statfs: typeof fs.statfs.__promisify__ = promisify(fs.statfs);
export const writeFile: typeof fs.writeFile.__promisify__ = promisify(fs.writeFile);
