import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { NO_DIRECTORIES, parseConfig } from '../../../src/agents/json/config/config.js';
import { parseMetadata } from '../../../src/agents/json/config/metadata.js';
import { splitCommand } from '../../../src/agents/json/config/split-command.js';
import { metricOf } from '../../../src/agents/json/metrics/metric.js';
import { family, namespaceOf } from '../../../src/pmda/index.js';
import { mutated } from '../../mutated.js';
import { entry, list, single } from './fixture.js';

const SAMPLE = JSON.stringify({
  prefix: 'app',
  'data-exec': `tool --name 'a b'`,
  metrics: [entry('n', 'integer', { units: 'byte / sec', semantics: 'counter' }), list('disks', entry('w', 'string'))],
});

function parse(metadata: string | object, folder = '/srv/app') {
  const warnings: string[] = [];
  const text = typeof metadata === 'string' ? metadata : JSON.stringify(metadata);
  return { ...parseMetadata(text, folder, (warning) => warnings.push(warning)), warnings };
}

/** Either the file is refused with a reason, or the library accepts each metric that comes of it. */
function expectRefusedOrValid(text: string) {
  let metadata;
  try {
    metadata = parse(text);
  } catch (error) {
    return void expect(['Error', 'SyntaxError', 'JsonSyntaxError']).toContain((error as Error).name);
  }
  expect(metadata.warnings.join()).not.toMatch(/is not a function|Cannot read|not iterable/);
  for (const value of metadata.entries.flatMap((each) => (each.type === 'array' ? each.members : [each]))) {
    const metrics = { [`json.${metadata.prefix}.${value.name}`]: metricOf(value, 0, () => null) };
    namespaceOf({
      name: 'json',
      domain: 137,
      changing: { root: 'json', families: () => [] },
      families: [family({ metrics })],
    });
  }
}

describe('metadata.json', () => {
  test('has the name of its folder as the prefix, and data.json as the data', () => {
    expect(parse(single(), '/srv/ceph-osd.0')).toMatchObject({
      prefix: 'ceph-osd.0',
      origin: { path: '/srv/ceph-osd.0/data.json' },
    });
  });

  test.each([
    [7, 'not an object'],
    [{ pointer: '/x', type: 'string' }, 'no "name"'],
    [entry('9lives'), 'not a name'],
    [entry('n'), 'an earlier entry'],
    [entry('x', 'float'), 'type "float"'],
    [entry('x', 'integer', { pointer: '/~2' }), 'bad pointer'],
    [entry('x', 'integer', { description: 1 }), '"description" is not a string'],
    [entry('x', 'array', { metrics: [] }), 'no "index"'],
  ])('leaves out only the entry %j', (wrong, reason) => {
    const { entries, warnings } = parse({ metrics: [entry('n'), wrong, entry('last')] });
    expect(entries.map(({ name }) => name)).toEqual(['n', 'last']);
    expect(warnings).toEqual([expect.stringContaining(reason)]);
  });

  test.each([
    [single({ data_exec: 'x' }), 'ignored the unknown key "data_exec": did you mean "data-exec"?'],
    [{ metrics: [entry('n', 'integer', { unit: 'sec' })] }, 'n: ignored the unknown key "unit": did you mean "units"?'],
    [{ metrics: [list('d', entry('n', 'double', { Semantic: 1 }))] }, /^d.n: .*"Semantic": did you mean "semantics"/],
    [{ metrics: [{ nmae: 'n' }] }, 'entry 1 of metrics: ignored the unknown key "nmae": did you mean "name"?'],
    [{ metrics: [entry('d', 'array', { indx: '/id', metrics: [] })] }, '"indx": did you mean "index"?'],
    [{ metrics: [entry('n', 'integer', { colour: 1 })] }, /"colour"$/],
    [{ metrics: [entry('n', 'int')] }, 'did you mean "integer"?'],
    [{ metrics: [entry('n', 'integer', { semantics: 'Counter' })] }, 'did you mean "counter"?'],
  ])('names what is misspelt in %j', (metadata, warning) => {
    expect(parse(metadata).warnings).toContainEqual(
      typeof warning === 'string' ? expect.stringContaining(warning) : expect.stringMatching(warning),
    );
  });

  test('takes null for a key that is left out', () => {
    const nulls = { description: null, units: null, semantics: null };
    expect(parse({ prefix: null, 'data-exec': null, metrics: [entry('n', 'integer', nulls)] })).toEqual(
      parse(single()),
    );
  });

  test('reads no more entries than a cluster has items', () => {
    const { entries, warnings } = parse({ metrics: Array.from({ length: 2000 }, (_, n) => entry(`m${n}`)) });
    expect([entries.length, warnings]).toEqual([1024, ['only the first 1024 metrics are read']]);
  });

  test.each([
    [[], 'not a JSON object'],
    [{}, 'no list of "metrics"'],
    [single({ prefix: '' }), 'prefix is empty'],
    [single({ 'data-exec': '"' }), '"data-exec": it has an open quote'],
    [single({ 'data-path': 1 }), '"data-path" is not a string'],
  ])('is refused as a whole if it is %j', (metadata, reason) => expect(() => parse(metadata)).toThrow(reason));

  test('survives damaged text', () => {
    fc.assert(fc.property(mutated(SAMPLE), expectRefusedOrValid), { numRuns: 3000 });
  });

  test('survives any value in any field', () => {
    const or = (...good: unknown[]) =>
      fc.oneof({ arbitrary: fc.constantFrom(...good), weight: 5 }, fc.string(), fc.jsonValue({ maxDepth: 1 }));
    const fields = {
      name: or('a', 'b.c'),
      pointer: or('/a', ''),
      type: or('integer', 'string', 'array'),
      units: or('sec', 'count x 10^3', '10 sec'),
      semantics: or('counter'),
      description: or('one\ntwo'),
      index: or('/id'),
    };
    const entries = fc.array(fc.record({ ...fields, metrics: fc.array(fc.record(fields), { maxLength: 2 }) }), {
      maxLength: 3,
    });
    const metadata = fc.record({ prefix: or('p', '..', 'é'), 'data-exec': or('', 'a b'), metrics: entries });
    fc.assert(
      fc.property(metadata, (value) => expectRefusedOrValid(JSON.stringify(value))),
      { numRuns: 1000 },
    );
  });
});

describe('data-exec', () => {
  test('is split by quotes and backslashes, and nothing is expanded', () => {
    expect(splitCommand(String.raw` a\ b  'c \' "d\"\$"e '' $F|#g`)).toEqual(['a b', 'c \\', 'd"\\$e', '', '$F|#g']);
  });

  test('gives back any words that were quoted', () => {
    const quoted = (word: string) => `'${word.replaceAll("'", `'\\''`)}'`;
    fc.assert(
      fc.property(
        fc.array(fc.string()),
        (words) => void expect(splitCommand(words.map(quoted).join(' '))).toEqual(words),
      ),
    );
  });
});

describe('config.json', () => {
  test('is shipped with the usual directory', () => {
    const shipped = readFileSync(join(import.meta.dirname, '../../../config/json/config.json'));
    expect(parseConfig(shipped, NO_DIRECTORIES, expect.fail).directory_list).toEqual(['/var/lib/pcp/tmp/json']);
  });

  test('loses only what is wrong in it', () => {
    const warnings: string[] = [];
    const text = '{"directory_list": ["/a/", "b", 3], "trusted_directory_list": "/c", "other": 1}';
    const previous = { directory_list: ['/x'], trusted_directory_list: ['/y'] };
    const config = parseConfig(text, previous, (warning) => warnings.push(warning));
    expect(config).toEqual({ directory_list: ['/a'], trusted_directory_list: ['/y'] });
    expect(warnings).toHaveLength(4);
  });
});
