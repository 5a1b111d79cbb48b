import { hostname } from 'node:os';
import { log, type Labels } from '../../../pmda/index.js';
import { outputOf } from '../../../system/command.js';
import { readRegularFile } from '../../../system/file.js';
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

function script(path: string): Origin {
  const read: Origin['read'] = async ({ timeoutMs, maxBytes }) => {
    try {
      return plain(await outputOf(path, [], { timeoutMs, maxBytes, cwd: process.cwd() }));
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
  // Any client may read labels, so the user and password stay out of them.
  const shown = url.username || url.password ? url.origin + url.pathname + url.search : file.url;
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
