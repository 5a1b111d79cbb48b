import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, vi } from 'vitest';
import type { Column } from '../../src/native/pmda.js';
import { stateFolderOf } from '../../src/pcp/setting.js';
import type { ClientRequest } from '../../src/pmda/changing/families-request.js';
import type { Agent } from '../../src/pmda/index.js';
import { Responder } from '../../src/pmda/runtime/responder.js';

const DOMAIN = 400;
export const INDOM = DOMAIN * 2 ** 22;
export const pmid = (item: number, cluster = 0) => DOMAIN * 2 ** 22 + cluster * 1024 + item;

/** Sends requests to an agent in this process, for cases that PCP's own clients cannot produce at will. */
export async function directClient(agent: Partial<Agent>) {
  const folder = mkdtempSync(join(tmpdir(), 'direct-'));
  vi.stubEnv('PCP_VAR_DIR', folder);
  onTestFinished(() => (vi.unstubAllEnvs(), rmSync(folder, { recursive: true })));
  const stateFolder = join(folder, 'config/a');
  expect(stateFolderOf('a')).toBe(stateFolder);
  const responder = await Responder.start({ name: 'a', domain: DOMAIN, families: [], ...agent }, DOMAIN);
  const ask = (request: ClientRequest) => responder.answer(request, performance.now());

  /** The values by instance number, or an error code. */
  async function fetch(id: number, only?: number[]) {
    const profiles = only ? [{ indom: INDOM, included: false, exceptions: Int32Array.from(only) }] : [];
    const answer = await ask({ kind: 'fetch', pmids: Uint32Array.of(id), included: true, profiles });
    const [column] = answer as (Column | number)[];
    if (typeof column === 'number') return column;
    return Object.fromEntries(Array.from(column.instances, (number, index) => [number, column.values[index]]));
  }
  return { ask, fetch, stateFolder };
}
