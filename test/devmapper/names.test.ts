import fc from 'fast-check';
import { expect, test } from 'vitest';
import { lvmNameOf, printable } from '../../src/devmapper/names.js';

const bytesOf = (text: string) => Buffer.from(text).toString('latin1');

test('keeps a readable name as it is', () => {
  for (const name of ['vg0-data', 'a\\x20b', 'données', '磁盘']) expect(printable(bytesOf(name))).toBe(name);
});

test('turns any name into one visible word that leads back to it', () => {
  const byte = fc
    .integer({ min: 1, max: 255 })
    .filter((code) => code !== 0x2f)
    .map((code) => String.fromCharCode(code));
  const character = fc
    .string({ unit: 'binary', maxLength: 1 })
    .filter((text) => text !== '/')
    .map(bytesOf);
  fc.assert(
    fc.property(fc.string({ unit: fc.oneof(byte, character) }), (name) => {
      const word = printable(name);
      expect(word).not.toMatch(/[\s\p{C}]/u);
      expect(bytesOf(word).replace(/\/x(..)/g, (_, hex) => String.fromCharCode(parseInt(hex, 16)))).toBe(name);
    }),
    { numRuns: 1000 },
  );
});

test("splits LVM's names, and no others", () => {
  expect(lvmNameOf({ name: 'my--vg-a--b---tpool', uuid: 'LVM-x' })).toEqual({
    volumeGroup: 'my-vg',
    logicalVolume: 'a-b-',
    layer: 'tpool',
  });
  expect(lvmNameOf({ name: 'luks-1234', uuid: 'CRYPT-x' })).toBeUndefined();
});
