import { pmda, type Answer } from '../native/pmda.js';
import { LATE, within } from '../system/deadline.js';
import { messageOf } from '../text/message.js';
import type { Agent, Occasion } from './agent.js';
import { answerFetch } from './answers/fetch.js';
import { answerInstances } from './answers/instances.js';
import { answerLabels } from './answers/labels.js';
import { answerNames } from './answers/names.js';
import { answerStore } from './answers/store.js';
import { answerText } from './answers/text.js';
import { Catalog } from './catalog.js';
import { codeOf, PcpError } from './errors.js';
import { Exchange } from './exchange.js';
import type { Family } from './family.js';
import { log } from './log.js';
import { occasionOf, type Question } from './occasion.js';
import { Readings } from './readings.js';
import { stateFolderOf } from './setting.js';
import { becomeUser } from './user.js';

// pmcd drops an agent after 5 s, and the addon answers for a stuck one after 4.
const DEADLINE_MS = 3000;

/** Answers pmcd's requests for one agent. */
export class Responder {
  private readonly fixed: Catalog;
  private catalog: Catalog;
  private changing: readonly Family[] | undefined;
  private refreshing: Promise<void> | undefined;

  private constructor(
    private readonly agent: Agent,
    private readonly readings: Readings,
  ) {
    this.catalog = this.fixed = new Catalog(agent);
  }

  static async start(agent: Agent): Promise<Responder> {
    const folder = stateFolderOf(agent.name);
    const responder = new Responder(agent, new Readings(folder, agent.domain));
    if (agent.user !== undefined) await becomeUser(agent.user, folder);
    setImmediate(() => void agent.start?.());
    return responder;
  }

  /** `arrival` is on the clock of performance.now(). */
  async answer(request: Question, arrival: number): Promise<Answer> {
    try {
      if (this.agent.changing) await this.awaitFamilies(request, arrival + DEADLINE_MS);
      return await dispatch(new Exchange(this.catalog, this.readings, arrival + DEADLINE_MS), request);
    } catch (error) {
      if (!(error instanceof PcpError)) log.warn(`${request.kind}: ${messageOf(error)}`);
      return codeOf(error);
    }
  }

  // Whatever goes wrong here, the families that are known go on being served.
  private async awaitFamilies(request: Question, deadline: number): Promise<void> {
    if (this.refreshing) return;
    const occasion = occasionOf(request, this.fixed);
    this.refreshing = this.refresh(occasion)
      .catch((error) => log.warn(`cannot list the families: ${messageOf(error)}`))
      .finally(() => (this.refreshing = undefined));
    const patience = (deadline - performance.now()) * (occasion.looksUpNames ? 1 : 0.5);
    if ((await within(patience, this.refreshing)) === LATE) log.warn('the list of families is late');
  }

  private async refresh(occasion: Occasion): Promise<void> {
    const families = await this.agent.changing!.families(occasion);
    if (families === this.changing) return;
    const catalog = new Catalog(this.agent);
    for (const family of families) catalog.add(family, (reason) => log.warn(`left out ${reason}`));
    if (this.changing) pmda.announceNewNames();
    [this.catalog, this.changing] = [catalog, families];
  }
}

function dispatch(exchange: Exchange, request: Question): Answer | Promise<Answer> {
  switch (request.kind) {
    case 'fetch':
      return answerFetch(exchange, request);
    case 'describe':
      return exchange.metric(request.pmid).descriptor;
    case 'instances':
      return answerInstances(exchange, request);
    case 'text':
      return answerText(exchange, request);
    case 'labels':
      return answerLabels(exchange, request);
    case 'store':
      return answerStore(exchange, request);
    case 'pmid':
    case 'names':
    case 'children':
      return answerNames(exchange, request);
  }
}
