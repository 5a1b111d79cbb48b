import { findUnprotected } from '../../../system/ownership.js';

export class UntrustedPathError extends Error {
  constructor(path: string) {
    super(`refused, because someone other than root can change ${path}: correct that, or use directory_list`);
  }
}

/** Throws unless only root can change what an absolute path leads to. */
export async function requireTrusted(path: string, find: typeof findUnprotected = findUnprotected): Promise<void> {
  const unprotected = await find(path);
  if (unprotected !== undefined) throw new UntrustedPathError(unprotected);
}
