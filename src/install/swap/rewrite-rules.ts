import { existsSync, mkdirSync, readFileSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { requestRewrite, rulesPath } from '../../pcp/pmlogger/rewrite.js';
import { packageFolder } from '../files/program.js';
import { replaceFile } from '../rollback/snapshot.js';

const RULES = 'pcp-dmstats-dm.conf';

/** The dm metrics whose semantics differ from the stock agent's. */
export function correctedMetrics(): string[] {
  const rules = readFileSync(join(packageFolder, 'config/pmlogrewrite', RULES), 'utf8');
  return Array.from(rules.matchAll(/^metric (\S+) \{ sem/gm), ([, name]) => name!);
}

/** PCP opens a folder of archives only if their descriptors agree, so old ones must be rewritten to match the stock agent. */
export function writeRulesForStock(): void {
  mkdirSync(dirname(rulesPath('dm')), { recursive: true });
  replaceFile(rulesPath('dm'), readFileSync(join(packageFolder, 'config/pmlogrewrite-to-stock', RULES)));
}

/** Makes the OpenMetrics agent's rules give the semantics of the agent that records from now on. */
export function turnGaugeRules(semantics: 'instant' | 'counter'): void {
  const path = rulesPath('openmetrics');
  const rules = existsSync(path) ? readFileSync(path, 'utf8') : '';
  const turned = rules.replace(/(?<=sem -> )\w+/g, semantics);
  if (turned === rules) return;
  replaceFile(path, turned);
  requestRewrite();
}

export function deleteEmptyGaugeRules(): void {
  const path = rulesPath('openmetrics');
  if (existsSync(path) && readFileSync(path).length === 0) rmSync(path);
}
