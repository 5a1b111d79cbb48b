import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { scratchFolder } from '../../cli.js';
import { runProgram } from '../../private-pmcd.js';

const CHECKOUT = join(import.meta.dirname, '../../..');
const PRELUDE = `import { family, gauge, serve, text, type ChangingFamilies, type ColumnWriter, type FamiliesRequest, type Metric, type Occasion, type Request } from 'pcp-dmstats/pmda';
const disk = async (ms: number) => ({ name: 'sda', size: ms });`;

/** A mistake, the code at which the error must point, and all that the compiler may say. */
const MISTAKES = [
  [
    "family({ read: () => disk(1), metrics: { 'a.b': gauge(0, 'bytes', 'B', (row) => row.size) } });",
    "'bytes'",
    `Argument of type '"bytes"' is not assignable to parameter of type 'Units'.`,
  ],
  [
    "family({ read: () => disk(1), metrics: { 'a.b': gauge(0, 'byte', 'B', (row) => row.name) } });",
    'row.name',
    "Type 'string' is not assignable to type 'NumericValue'.",
  ],
  [
    "family({ read: (request) => disk(request.msLeft()), metrics: { 'a.b': gauge(0, 'byte', 'B', (row) => row.size) } });",
    'size',
    `Property 'size' does not exist on type 'UnknownRow<"put read first and annotate its parameters, or write family<Row>">'.`,
  ],
  [
    "family({ metrics: { 'a.b': gauge(0, 'byte', 'B', async () => (await disk(1)).size) } });",
    '(await',
    "Type 'Promise<number>' is not assignable to type 'NumericValue'.",
  ],
  [
    "serve({ name: 'a', domain: 400, families: [], usr: 'nobody' });",
    'usr',
    "Object literal may only specify known properties, but 'usr' does not exist in type 'Agent'. Did you mean to write 'user'?",
  ],
];

const RIGHT = `
family({ read: (request: Request) => disk(request.msLeft()), metrics: { 'a.b': text(0, 'B', (row) => row.name) } });
family<{ size: number }>({ read: (request) => disk(request.msLeft()), metrics: { 'a.b': gauge(0, 'byte', 'B', (row) => row.size) } });
family({ read: () => [1, 2], metrics: { 'a.b': gauge(0, 'none', 'B', (row) => row[0]) } });
family({ read: () => JSON.parse('1'), metrics: { 'a.b': gauge(0, 'none', 'B', (row) => row.any) } });
gauge(0, 'none', 'B', (row) => (typeof row === 'number' ? row : (row as { size: number }).size));
gauge<number>(0, 'none', 'B', { column: (rows, into) => into.fill(BigInt(rows[0])) });
export const either = <Row,>(value: ((row: Row) => number) | ColumnWriter<Row>): Metric<Row> => gauge(0, 'none', 'B', value);
export const sized = <Row extends { size: number }>(): Metric<Row> => gauge(0, 'byte', 'B', (row) => row.size);
export const current: ChangingFamilies = { root: 'a', families: ({ needsFamilies }: FamiliesRequest) => (needsFamilies ? [] : []) };
const released = ({ needsThem }: Occasion) => (needsThem ? [] : []);
export const deprecated: ChangingFamilies = { root: 'a', families: released };
deprecated.families({ needsThem: true, looksUpNames: false });`;

const folder = scratchFolder();
let errors: string[];

// In a project of its own, so that the types are the built ones.
beforeAll(async () => {
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(CHECKOUT, join(folder, 'node_modules/pcp-dmstats'));
  const sources = [...MISTAKES.map(([code]) => code), RIGHT];
  const files = sources.map((code, index) => {
    writeFileSync(join(folder, `case${index}.mts`), `${PRELUDE}\n${code}\n`);
    return join(folder, `case${index}.mts`);
  });
  const options = '--noEmit --strict --skipLibCheck --module nodenext --target es2023 --types node'.split(' ');
  const { stdout } = await runProgram(join(CHECKOUT, 'node_modules/.bin/tsc'), [...options, ...files]);
  errors = stdout
    .trim()
    .split(/\n(?! )/)
    .map((error) => error.replace(/^\S*\/|error TS\d+: /g, ''));
}, 90_000);

test.each(MISTAKES.map((mistake, index) => [index, ...mistake] as [number, ...string[]]))(
  'gives one line, at the cause, for mistake %d',
  (index, code, cause, message) => {
    expect(errors.filter((error) => error.startsWith(`case${index}.`))).toEqual([
      `case${index}.mts(3,${code.indexOf(cause) + 1}): ${message}`,
    ]);
  },
);

test('finds nothing else wrong', () => {
  expect(errors.slice(MISTAKES.length)).toEqual([]);
});
