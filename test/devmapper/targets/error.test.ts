import fc from 'fast-check';
import { expect, test } from 'vitest';
import { errorSectorsOf } from '../../../src/devmapper/targets/error.js';
import { parseTargetList } from '../../../src/devmapper/targets/read/tables.js';

const table = (...lines: string[]) => parseTargetList(['rw', ...lines].join('\n')) as never;

test('counts the sectors that end in an error target, as following each one down does', () => {
  const lower = fc.array(fc.tuple(fc.integer({ min: 1, max: 20 }), fc.constantFrom('error', 'zero')), { minLength: 1 });
  fc.assert(
    fc.property(lower, fc.array(fc.tuple(fc.nat(), fc.nat())), (segments, picks) => {
      const isError = segments.flatMap(([length, type]) => Array(length).fill(type === 'error'));
      const ranges = picks.map(([at, length]) => {
        const offset = at % isError.length;
        return { offset, length: 1 + (length % (isError.length - offset)) };
      });
      const byNumber = new Map([['253:0', table(...segments.map(([length, type]) => `${length} ${type} `))]]);
      const upper = table(
        '5 error ',
        '9 linear 8:0 0',
        ...ranges.map((each) => `${each.length} linear 253:0 ${each.offset}`),
      );
      const followed = ranges.flatMap(({ offset, length }) => isError.slice(offset, offset + length)).filter(Boolean);
      expect(errorSectorsOf(upper, { byNumber })).toBe(BigInt(5 + followed.length));
    }),
  );
});

test('counts the share of a stripe that is missing', () => {
  const byNumber = new Map([['253:1', table('1024 error ')]]);
  expect(errorSectorsOf(table('3072 striped 3 128 8:0 2048 253:1 0 8:16 2048'), { byNumber })).toBe(1024n);
});
