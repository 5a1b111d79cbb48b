import type { Agent } from '../declare/agent.js';
import { Catalog } from './catalog.js';
import { helpOf } from './help.js';
import { namespaceOf } from './namespace.js';

/** All that an installer needs of an agent, as plain data. */
export interface Description {
  readonly name: string;
  readonly domain: number;
  /** As `namespaceOf` gives them. */
  readonly roots: readonly (readonly [root: string, text: string])[];
  readonly help: string;
  readonly user?: string;
}

/** Throws at a wrong declaration, or an unknown option. */
export function describe(agent: Agent): Description {
  const [unknown] = new Catalog(agent).unknownOptions;
  if (unknown) throw new Error(unknown.message);
  const roots = [...namespaceOf(agent)];
  if (roots.length === 0) throw new Error(`${agent.name}: it declares no metric`);
  return { name: agent.name, domain: agent.domain, roots, help: helpOf(agent), user: agent.user };
}
