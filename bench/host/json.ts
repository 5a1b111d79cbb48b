import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseJson } from '../../src/json/index.js';
import { table } from '../table.js';
import { medianCosts } from './measure.js';

const BYTES = 6e6;
const LIBRARY = join(import.meta.dirname, '../../dist/json/index.js');

function listOf(element: (place: number) => string): string {
  const elements: string[] = [];
  for (let size = 0; size < BYTES; size += elements.at(-1)!.length + 1) elements.push(element(elements.length));
  return elements.join();
}

const DOCUMENTS: Record<string, () => string> = {
  '`{}`': () => `[${listOf(() => '{}')}]`,
  '`{"a":12345}`, the densest objects allowed': () => `[${listOf(() => '{"a":12345}')}]`,
  '`[1]`': () => `[${listOf(() => '[1]')}]`,
  'Arrays 200 deep': () => `[${listOf(() => '['.repeat(200) + ']'.repeat(200))}]`,
  '`123`': () => `[${listOf(() => '123')}]`,
  '`"ab"`': () => `[${listOf(() => '"ab"')}]`,
  'Keys of one object': () => `{${listOf((place) => `"${place.toString(36)}":0`)}}`,
  'Records of three fields': () => `[${listOf((place) => `{"id":"disk${place}","reads":${place},"busy":0.5}`)}]`,
};

function outcomeOf(text: string): string {
  try {
    parseJson(text);
    return 'Parsed';
  } catch {
    return 'Refused';
  }
}

export function benchJson(folder: string): void {
  const path = join(folder, 'document.json');
  const read = `(await import('node:fs')).readFileSync(${JSON.stringify(path)})`;
  const ours = `try { (await import(${JSON.stringify(LIBRARY)})).parseJson(${read}); } catch {}`;
  const commands = [ours, `JSON.parse(${read})`].map((code) => [process.execPath, '--input-type=module', '-e', code]);
  const row = table(
    '6 MB of JSON',
    'Made of',
    'Outcome',
    'Peak resident, MB',
    'Against JSON.parse',
    'CPU against JSON.parse',
  );
  for (const [name, make] of Object.entries(DOCUMENTS)) {
    const text = make();
    writeFileSync(path, text);
    const [own, peer] = medianCosts(3, commands);
    const ratios = [own!.peakMegabytes / peer!.peakMegabytes, own!.cpuMilliseconds / peer!.cpuMilliseconds];
    row(name, outcomeOf(text), own!.peakMegabytes, ...ratios);
  }
}
