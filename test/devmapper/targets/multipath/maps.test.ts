import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ParseError } from '../../../../src/devmapper/faults.js';
import { parsePathChecks, priorityOf } from '../../../../src/devmapper/targets/multipath/checks.js';
import { roundedSize } from '../../../../src/devmapper/targets/multipath/size.js';
import { parseMap, parseTopology } from '../../../../src/devmapper/targets/multipath/maps.js';
import { mutated } from '../../../mutated.js';

const TABLE = '1 queue_if_no_path 1 alua 2 1 service-time 0 1 2 8:0 1 1 round-robin 0 2 1 8:16 1 8:32 1';
const STATUS = '2 0 1 0 2 1 A 0 1 2 8:0 A 0 0 1 E 0 2 0 8:16 F 1 8:32 A 0';
const CHECKS = '8:0 50 ready\n8:16 -1 i/o pending\n8:32 10 ghost\n';

const number = fc.tuple(fc.nat(4095), fc.nat(2 ** 20 - 1)).map((parts) => parts.join(':'));
const list = fc
  .array(fc.constantFrom('0', '7', 'A', '8:0', 'queue_mode'), { maxLength: 4 })
  .map((words) => [words.length, ...words].join(' '));

test('reads back any topology, whatever words its selectors add', () => {
  const group = fc.record({
    selector: fc.tuple(fc.constantFrom('round-robin', 'historical-service-time'), list).map((words) => words.join(' ')),
    state: fc.constantFrom('active', 'enabled', 'disabled'),
    paths: fc.array(fc.record({ number, failed: fc.boolean() }), { maxLength: 5 }),
  });
  fc.assert(
    fc.property(
      list,
      list,
      fc.array(group),
      list,
      fc.nat(3),
      fc.nat(3),
      (features, hardwareHandler, groups, extra, inTable, inStatus) => {
        let table = `${features} ${hardwareHandler} ${groups.length} 1`;
        let status = `2 0 0 ${extra} ${groups.length} 1`;
        for (const { selector, state, paths } of groups) {
          table += ` ${selector} ${paths.length} ${inTable}`;
          status += ` ${state[0].toUpperCase()} ${extra} ${paths.length} ${inStatus}`;
          for (const path of paths) {
            table += ` ${path.number}${' 1'.repeat(inTable)}`;
            status += ` ${path.number} ${path.failed ? 'F' : 'A'} 3${' 0'.repeat(inStatus)}`;
          }
        }
        expect(parseTopology(table, status)).toEqual({ features, hardwareHandler, groups });
      },
    ),
  );
});

test('survives any damage to a table or a status', () => {
  expect(() => parseTopology(TABLE, `${STATUS} 0`)).toThrow(ParseError);
  expect(() => parseTopology('0 0 999999 1', STATUS)).toThrow(ParseError);
  const damaged = fc.oneof(
    fc.tuple(mutated(TABLE), fc.constant(STATUS)),
    fc.tuple(fc.constant(TABLE), mutated(STATUS)),
  );
  fc.assert(
    fc.property(damaged, ([table, status]) => {
      try {
        parseTopology(table, status);
      } catch (error) {
        expect(error).toBeInstanceOf(ParseError);
      }
    }),
    { numRuns: 5000 },
  );
});

test('gives no group the selector of another when the table is replaced in mid-reading', () => {
  expect(parseTopology(TABLE, '2 0 1 0 1 1 A 0 2 0 8:16 F 1 8:32 A 0').groups).toEqual([
    {
      selector: undefined,
      state: 'active',
      paths: [
        { number: '8:16', failed: true },
        { number: '8:32', failed: false },
      ],
    },
  ]);
});

test("reads back any list of multipathd's checks", () => {
  const state = fc.constantFrom('ready', 'faulty', 'ghost', 'i/o pending', 'undef');
  const lines = fc.uniqueArray(
    fc.tuple(
      number.filter((path) => path !== '0:0'),
      fc.integer({ min: -1 }),
      state,
    ),
    { selector: ([path]) => path },
  );
  fc.assert(
    fc.property(lines, (paths) => {
      expect([...parsePathChecks(paths.map((path) => `${path.join(' ')}\n`).join(''))]).toEqual(
        paths.map(([path, priority, state]) => [path, { state, priority: priority < 0 ? undefined : priority }]),
      );
    }),
  );
});

test("refuses multipathd's errors, and lets nothing odd through from a damaged reply", () => {
  for (const reply of ['timeout\n', 'fail\n']) expect(() => parsePathChecks(reply)).toThrow('cannot understand');
  expect(parsePathChecks('ok\n').size).toBe(0);
  fc.assert(
    fc.property(mutated(CHECKS), (reply) => {
      let checks;
      try {
        checks = parsePathChecks(reply);
      } catch (error) {
        expect((error as Error).message).toMatch(/^cannot understand/);
        return;
      }
      for (const { state, priority = 0 } of checks.values()) expect(`${priority} ${state}`).toMatch(/^\d+ [a-z/ -]+$/);
    }),
    { numRuns: 5000 },
  );
});

test.each([
  ['8:0 50 ready\n8:16 11 ghost', 30],
  ['8:0 50 ready\n8:16 10 faulty', 50],
  ['8:0 50 ready\n8:16 -1 ready', 50],
  ['8:0 50 faulty\n8:16 10 faulty', 0],
  ['8:0 -1 ready\n8:16 -1 ready', undefined],
  ['8:0 50 undef\n8:16 50 undef', undefined],
  ['8:0 50 faulty', undefined],
  ['', undefined],
])('ranks a group with the checks %j as %s', (reply, priority) => {
  const paths = ['8:0', '8:16'].map((path) => ({ number: path, failed: false }));
  expect(priorityOf({ paths }, parsePathChecks(reply))).toBe(priority);
});

test.each([
  [1n, '0.0K'],
  [2046n, '1023K'],
  [2560n, '1.2M'],
  [3584n, '1.8M'],
  [20470n, '10.0M'],
  [21504n, '10M'],
  [23552n, '12M'],
  [2n ** 31n - 2n, '1.0T'],
  [2n ** 54n, '8192P'],
])('writes %s sectors as %s', (sectors, text) => {
  expect(roundedSize(sectors)).toBe(text);
});

test.each(['0:0 10 non-optimized', '0:0 n/a n/a', '0:0 0 persistent-loss\n', 'n/a n/a', '#:# -1 undef'])(
  'skips the line %j without an error',
  (line) => expect(parsePathChecks(`${line}\n${CHECKS}`, expect.unreachable)).toEqual(parsePathChecks(CHECKS)),
);

test("keeps the other paths when a line of multipathd's is malformed, and reports the line", () => {
  fc.assert(
    fc.property(fc.string(), fc.nat(3), (junk, at) => {
      const lines = CHECKS.split('\n');
      lines.splice(at, 0, `?${junk}`);
      const told: string[] = [];
      expect(parsePathChecks(lines.join('\n'), (message) => told.push(message))).toEqual(parsePathChecks(CHECKS));
      expect(told).toEqual([expect.stringContaining('cannot understand the line "?')]);
    }),
  );
});

test('keeps the states of the paths whatever the table says', () => {
  const paths = parseTopology(TABLE, STATUS).groups.map((group) => group.paths);
  expect(parseMap('what', STATUS)).toMatchObject({
    state: 'paths-only',
    tableError: expect.stringContaining('table of a multipath target'),
  });
  fc.assert(
    fc.property(mutated(TABLE), (table) => {
      expect(parseMap(table, STATUS).groups.map((group) => group.paths)).toEqual(paths);
    }),
    { numRuns: 1000 },
  );
});
