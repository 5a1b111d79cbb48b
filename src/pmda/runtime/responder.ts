import { openSync } from 'node:fs';
import type { Answer, FetchRequest } from '../../native/pmda.js';
import { stateFolderOf } from '../../pcp/setting.js';
import { messageOf } from '../../text/message.js';
import { answerFetch } from '../answers/fetch.js';
import { answerInstances } from '../answers/instances.js';
import { answerLabels } from '../answers/labels.js';
import { answerNames } from '../answers/names.js';
import { answerStore } from '../answers/store.js';
import { answerText } from '../answers/text.js';
import { Catalog } from '../catalog/catalog.js';
import type { CurrentCatalog } from '../changing/current-catalog.js';
import type { ClientRequest } from '../changing/families-request.js';
import type { Agent } from '../declare/agent.js';
import { codeOf, PcpError } from '../declare/errors.js';
import { FamilyReader } from '../read/family-reader.js';
import { RequestContext } from '../read/request-context.js';
import { log } from './log.js';
import { becomeUser } from './user.js';

// Below the 4 s after which the addon answers by itself, and the 5 s after which pmcd drops an agent.
const DEADLINE_MS = 3000;
// Opened before the agent gives up root.
const TRIAL_NAMES = process.env.PCP_DMSTATS_TRIAL_NAMES && openSync(process.env.PCP_DMSTATS_TRIAL_NAMES, 'a');

/** Answers pmcd's requests for one agent. */
export class Responder {
  private constructor(
    private readonly fixed: Catalog,
    private readonly current: CurrentCatalog | undefined,
    private readonly reader: FamilyReader,
  ) {}

  static async start(declared: Agent, domain: number): Promise<Responder> {
    // The prototype is kept, because a class instance may have fields that are not options.
    const agent = Object.setPrototypeOf({ ...declared, domain }, Object.getPrototypeOf(declared) as object) as Agent;
    const folder = stateFolderOf(agent.name);
    const fixed = new Catalog(agent);
    // Unknown options only warn, so that installed agents survive an upgrade, but a misspelt "user" would leave one
    // running as root.
    for (const { message, suggestion } of fixed.unknownOptions) {
      if (suggestion === 'user') throw new Error(message);
      log.warn(message);
    }
    const current =
      agent.changing && new (await import('../changing/current-catalog.js')).CurrentCatalog(fixed, folder);
    if (agent.user !== undefined) await becomeUser(agent.user, folder);
    setImmediate(() => void agent.start?.());
    return new Responder(fixed, current, new FamilyReader(folder, agent.domain));
  }

  /** `arrival` is on the clock of performance.now(). */
  async answer(request: ClientRequest, arrival: number): Promise<Answer> {
    const { current, reader } = this;
    const deadline = arrival + DEADLINE_MS;
    try {
      if (current) await current.update(request, deadline);
      const absentAnswer = current?.absent?.answer(request, reader);
      return (
        absentAnswer ?? (await dispatch(new RequestContext(current?.catalog ?? this.fixed, reader, deadline), request))
      );
    } catch (error) {
      if (!(error instanceof PcpError)) log.warn(`${request.kind}: ${messageOf(error)}`);
      return codeOf(error);
    }
  }
}

async function answerTrialFetch(file: number, context: RequestContext, request: FetchRequest): Promise<Answer> {
  const [answer, { writeInstanceNames }] = await Promise.all([answerFetch(context, request), import('./trial.js')]);
  const columns = Array.isArray(answer) ? answer : answer.columns;
  await writeInstanceNames(file, context, request, columns);
  return columns;
}

function dispatch(context: RequestContext, request: ClientRequest): Answer | Promise<Answer> {
  switch (request.kind) {
    case 'fetch':
      return TRIAL_NAMES ? answerTrialFetch(TRIAL_NAMES, context, request) : answerFetch(context, request);
    case 'describe':
      return context.metric(request.pmid).descriptor;
    case 'instances':
      return answerInstances(context, request);
    case 'text':
      return answerText(context, request);
    case 'labels':
      return answerLabels(context, request);
    case 'store':
      return answerStore(context, request);
    case 'pmid':
    case 'names':
    case 'children':
      return answerNames(context, request);
  }
}
