import fc from 'fast-check';
import { expect, test } from 'vitest';
import { dm } from '../../../src/native/dm.js';
import { mutated } from '../../mutated.js';

function print(values: readonly bigint[], bins: number) {
  let text = '';
  for (let at = 0, area = 0; at < values.length; at += 13 + bins, area++) {
    const histogram = bins > 0 ? ` ${values.slice(at + 13, at + 13 + bins).join(':')}` : '';
    text += `${16 + area * 8}+8 ${values.slice(at, at + 13).join(' ')}${histogram}\n`;
  }
  return text;
}
const parse = (text: string, areas: number, bins: number) =>
  dm.parseAreaLines(text, { start: 16n, step: 8n, areas, bins });

test('reads every 64-bit number exactly', () => {
  const reply = fc.tuple(fc.integer({ min: 1, max: 4 }), fc.constantFrom(0, 2, 7)).chain(([areas, bins]) => {
    const length = areas * (13 + bins);
    return fc.tuple(
      fc.constant({ areas, bins }),
      fc.array(fc.bigInt(0n, 2n ** 64n - 1n), { minLength: length, maxLength: length }),
    );
  });
  fc.assert(
    fc.property(reply, ([{ areas, bins }, values]) => {
      expect([...parse(print(values, bins), areas, bins)!]).toEqual(values);
    }),
  );
});

const sound = print(
  Array.from({ length: 32 }, (_, index) => BigInt(index * 37)),
  3,
);

test('refuses a reply with other areas, other bins or a missing end', () => {
  expect(parse(sound, 2, 3)).toHaveLength(32);
  expect([parse(sound, 1, 3), parse(sound, 3, 3), parse(sound, 2, 2), parse(sound.trim(), 2, 3)]).toEqual(
    Array(4).fill(undefined),
  );
});

test('takes from a damaged reply only what it really says', () => {
  fc.assert(
    fc.property(mutated(sound), (reply) => {
      const values = parse(reply, 2, 3);
      return values === undefined || print([...values], 3) === reply.replace(/\b0+(?=\d)/g, '');
    }),
    { numRuns: 5000 },
  );
});
