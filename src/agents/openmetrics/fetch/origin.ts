import { hostname } from 'node:os';
import { resolve } from 'node:path';
import { log, type Labels } from '../../../pmda/index.js';
import { outcomeOf } from '../../../system/command.js';
import { readRegularFile } from '../../../system/file.js';
import { findUnprotectedProgram } from '../../../system/ownership.js';
import { decodeText } from '../../../text/decode.js';
import type { SourceFile } from '../config/folder.js';
import { parseUrlFile, type RuleLists, type UrlFile } from '../config/url-file.js';
import { errorText } from '../errors.js';
import { download, type Download, type DownloadOptions } from './http.js';

const MAX_URL_FILE_BYTES = 1 << 20;

/** Where a source's text comes from. */
export interface Origin {
  readonly kind: 'script' | 'file' | 'http';
  readonly labels: Labels;
  readonly rules?: RuleLists;
  readonly read: (options: DownloadOptions) => Promise<Download>;
}

function plain(bytes: Buffer): Download {
  return { bytes, type: '', isDelimited: true };
}

async function runScript(path: string, { timeoutMs, maxBytes }: DownloadOptions): Promise<Buffer> {
  const [cwd, start] = [process.cwd(), performance.now()];
  const unprotected = process.geteuid!() === 0 ? await findUnprotectedProgram(resolve(path), cwd) : undefined;
  if (unprotected !== undefined) {
    throw new Error(`refused, because someone other than root can change ${unprotected}: correct that, or use -u`);
  }
  // In whole steps, so that repeated timeouts give the same message, which the log then suppresses.
  const spentMs = Math.floor((performance.now() - start) / 100) * 100;
  const { output, ending, failure } = await outcomeOf(path, [], { timeoutMs: timeoutMs - spentMs, maxBytes, cwd });
  if (ending === undefined) return output;
  // Any client may read the status, so standard error goes only to the log.
  if (failure !== ending) log.warn(`${path}: ${failure}`);
  throw new Error(ending);
}

function script(path: string): Origin {
  const read: Origin['read'] = async (options) => {
    try {
      return plain(await runScript(path, options));
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw error;
      throw new Error('the program on its #! line is missing, or that line ends as on Windows');
    }
  };
  return { kind: 'script', labels: { script: path }, read };
}

function localFile(file: UrlFile): Origin {
  const path = file.url.replace(/^file:\/\/(localhost(?=\/))?/i, '');
  const read: Origin['read'] = async ({ maxBytes }) => plain(await readRegularFile(path, maxBytes));
  return { kind: 'file', labels: { hostname: hostname(), url: file.url }, rules: file, read };
}

function server(file: UrlFile): Origin {
  const url = new URL(file.url);
  // Any client may read labels, so the user, the password and the query, which may hold a token, stay out of them.
  const shown = url.username || url.password ? url.origin + url.pathname : file.url.replace(/[?#].*/s, '');
  const host = shown.split('/')[2];
  const labels = { hostname: host === 'localhost' ? hostname() : host, url: shown };
  const headers = Object.fromEntries(file.headers);
  return { kind: 'http', labels, rules: file, read: (options) => download(url, headers, options) };
}

export async function originOf({ path, isExecutable }: SourceFile): Promise<Origin> {
  if (!path.endsWith('.url')) return script(path);
  try {
    const text = decodeText(await readRegularFile(path, MAX_URL_FILE_BYTES));
    // A file that came from Windows is often executable by accident.
    if (isExecutable && text.startsWith('#!')) return script(path);
    const file = parseUrlFile(text);
    for (const warning of file.warnings.slice(0, 20)) log.warn(`${path}: ${warning}`);
    return /^file:/i.test(file.url) ? localFile(file) : server(file);
  } catch (error) {
    throw new Error(`${path}: ${errorText(error)}`);
  }
}
