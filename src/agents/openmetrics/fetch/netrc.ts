import { homedir, userInfo } from 'node:os';
import { join } from 'node:path';
import { log } from '../../../pmda/index.js';
import { readRegularFile } from '../../../system/file.js';
import { SingleFlight } from '../../../system/single-flight.js';
import { decodeText, linesOf } from '../../../text/decode.js';
import { errorText } from '../errors.js';
import { basicAuthorization } from './credentials.js';

const MAX_BYTES = 1 << 20;
const WORD = /"((?:[^"\\]|\\.)*)"|\S+/g;
const KEYWORDS_WITH_VALUE = new Set(['machine', 'login', 'user', 'password', 'account', 'macdef']);

export interface Login {
  /** In lower case, and undefined for the default. */
  readonly machine: string | undefined;
  user: string;
  password: string;
}

export function parseNetrc(text: string): Login[] {
  const logins: Login[] = [];
  let keyword: string | undefined;
  let isInMacro = false;
  for (const line of linesOf(text)) {
    isInMacro &&= line.trim() !== '';
    if (isInMacro) continue;
    for (const [raw, quoted] of line.matchAll(WORD)) {
      const word = (quoted ?? raw).replace(/\\(.)/g, '$1');
      const last = logins.at(-1);
      if (keyword === undefined && raw.startsWith('#')) break;
      if (keyword === 'machine') logins.push({ machine: word.toLowerCase(), user: '', password: '' });
      else if (keyword === undefined && word === 'default') logins.push({ machine: undefined, user: '', password: '' });
      else if (last && (keyword === 'login' || keyword === 'user')) last.user = word;
      else if (last && keyword === 'password') last.password = word;
      isInMacro ||= keyword === 'macdef';
      keyword = keyword === undefined && KEYWORDS_WITH_VALUE.has(word) ? word : undefined;
    }
  }
  return logins;
}

// After a change of user, HOME is still root's.
function netrcPath(): string {
  return process.env.NETRC || join(process.getuid!() === 0 ? homedir() : userInfo().homedir, '.netrc');
}

async function readLogins(): Promise<Login[]> {
  try {
    return parseNetrc(decodeText(await readRegularFile(netrcPath(), MAX_BYTES)));
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ENOENT') log.warn(`ignored .netrc: ${errorText(error)}`);
    return [];
  }
}

/** Concurrent scrapes share one read of the file. */
const flight = new SingleFlight<Login[]>();

/** The Authorization header that .netrc has for a URL's host. Its default login would go to any server, so is unused. */
export async function netrcAuthorization(url: URL): Promise<string | undefined> {
  const logins = await flight.run(readLogins);
  const host = url.hostname.replace(/^\[|\]$/g, '');
  const login = logins.find(({ machine }) => machine === host);
  return login && (login.user || login.password) ? basicAuthorization(login.user, login.password) : undefined;
}
