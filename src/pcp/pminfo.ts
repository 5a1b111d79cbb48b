import { binPath } from './paths.js';
import { tryTool, type ToolResult } from './tools.js';

export function pminfo(...args: string[]): Promise<ToolResult> {
  return tryTool(binPath('pminfo'), args);
}

/** A metric of this host's pmcd: its values as text by instance name, or why there are none. */
export async function fetchStrings(metric: string): Promise<{ values: Map<string, string>; error?: string }> {
  const { ok, output } = await pminfo('-f', metric);
  const lines = output.matchAll(/^ +(?:inst \[\d+ or "(.*?)"\] )?value (?:"(.*)"|(\S+))$/gm);
  const values = new Map(Array.from(lines, ([, instance = '', text, number]) => [instance, text ?? number!]));
  const failed = values.size === 0 && (!ok || !output.includes('No value'));
  return failed ? { values, error: output.trim().split(': ').at(-1) } : { values };
}

export async function fetchNumbers(metric: string): Promise<{ values: Map<string, number>; error?: string }> {
  const { values, error } = await fetchStrings(metric);
  return { values: new Map(Array.from(values, ([instance, value]) => [instance, Number(value)])), error };
}
