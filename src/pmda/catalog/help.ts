import type { Agent } from '../declare/agent.js';
import { Catalog } from './catalog.js';

const WIDTH = 78;

interface Documented {
  readonly help: string;
  readonly details?: string;
}

function wrap(line: string): string {
  return line.replace(new RegExp(`(?=.{${WIDTH + 1}})(.{1,${WIDTH}}) +`, 'gy'), '$1\n');
}

export function longHelp({ help, details }: Documented): string {
  return (details ?? help).split('\n').map(wrap).join('\n');
}

/** An agent's help text, in the form that newhelp(1) reads. */
export function helpOf(agent: Agent): string {
  const catalog = new Catalog(agent);
  const entry = (subject: string, about: Documented): string => {
    // A line that starts with @ would start a new entry.
    return `@ ${subject} ${about.help}\n${longHelp(about).replace(/^@/gm, ' @')}\n`;
  };
  return [
    '# Generated from the declarations of the metrics.\n',
    ...[...catalog.byIndom.values()].map(([first]) => entry(`${agent.domain}.${first!.indom!.serial}`, first!.indom!)),
    ...[...catalog.byPmid.values()].map(({ declaration }) => entry(declaration.name, declaration)),
  ].join('\n');
}
