import { writeFileSync, writeSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { pmda, type PmcdRequest } from '../native/pmda.js';
import { messageOf } from '../text/message.js';
import './runtime/channel.js';
import type { Agent } from './declare/agent.js';
import { codes } from './declare/errors.js';
import { log } from './runtime/log.js';
import type { Responder } from './runtime/responder.js';

const INSTALLER_FD = 3;

function fail(name: string, error: unknown): never {
  writeSync(2, `pmda${name}: ${messageOf(error)}\n`);
  process.exit(1);
}

async function startResponder(load: () => Promise<Agent>, domain: number): Promise<Responder> {
  const [agent, { Responder }] = await Promise.all([load(), import('./runtime/responder.js')]);
  return Responder.start(agent, domain);
}

// Uses a separate file descriptor, so that the agent's own output cannot corrupt the description.
async function describeToInstaller(load: () => Promise<Agent>): Promise<never> {
  const [agent, { describe }] = await Promise.all([load(), import('./catalog/description.js')]);
  writeFileSync(INSTALLER_FD, JSON.stringify(describe(agent)));
  process.exit(0);
}

function connect(name: string, domain: number, logFile: string, load: () => Promise<Agent>): void {
  const handle = async (id: number, request: PmcdRequest): Promise<void> => {
    // If exit() blocks on a thread that is stuck on a hung disk, the addon ends the process a second later.
    if (request.kind === 'end') return void (pmda.answer(id, 0), process.exit(0));
    const arrival = performance.now();
    try {
      pmda.answer(id, await (await responder).answer(request, arrival));
    } catch (error) {
      log.warn(`cannot answer a ${request.kind} request: ${messageOf(error)}`);
      pmda.answer(id, codes.PM_ERR_AGAIN);
    }
  };
  pmda.connect(`pmda${name}`, domain, logFile, (id, request) => void handle(id, request));
  const responder = startResponder(load, domain).catch((error) => fail(name, error));
  process.on('uncaughtException', (error) => log.warn(`uncaught: ${error?.stack ?? messageOf(error)}`));
}

/**
 * Serves pmcd on standard input and output until it hangs up. The handshake comes before `load`, because pmcd waits
 * only 3 s for a new agent.
 */
export function launch(identity: Pick<Agent, 'name' | 'domain'>, loadAgent: () => Promise<Agent>): void {
  const { name, domain } = identity;
  const load = async (): Promise<Agent> => {
    const agent = await loadAgent();
    if ((identity as Agent).user === undefined || agent.user !== undefined) return agent;
    throw new Error('"user" belongs to the agent that is loaded, not to the first argument of launch');
  };
  try {
    const { values } = parseArgs({
      options: {
        domain: { type: 'string', short: 'd' },
        log: { type: 'string', short: 'l' },
        describe: { type: 'boolean' },
      },
    });
    if (values.describe) describeToInstaller(load).catch((error) => fail(name, error));
    else connect(name, Number(values.domain ?? domain), values.log ?? `${name}.log`, load);
  } catch (error) {
    fail(name, error);
  }
}

/** Serves pmcd on standard input and output until it hangs up. */
export function serve(agent: Agent): void {
  launch(agent, () => Promise.resolve(agent));
}
