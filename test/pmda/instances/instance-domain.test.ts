import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { codes } from '../../../src/pmda/declare/errors.js';
import { family, gauge, type Request } from '../../../src/pmda/index.js';
import { InstanceNumbers } from '../../../src/pmda/instances/instance-numbers.js';
import { directClient, INDOM, pmid } from '../direct-client.js';

function serving(read: (request: Request) => readonly string[], number?: (row: string) => number) {
  const indom = { serial: 0, help: 'Words', name: String, number };
  const metrics = { 'a.letters': gauge<string, 'u32'>(0, 'count', 'Letters', (row) => row.length, { type: 'u32' }) };
  return directClient({ families: [family({ read, indom, metrics })] });
}

test('sees a change to an array that each reading returns again', async () => {
  const rows = ['a'];
  const { fetch } = await serving(() => rows);
  expect(await fetch(pmid(0))).toEqual({ 0: 1 });
  rows.push('bb');
  expect(await fetch(pmid(0))).toEqual({ 0: 1, 1: 2 });
});

test('has a new number on disk before a client gets it', async ({ onTestFinished }) => {
  // The timeout for a slow disk must not decide this test.
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  onTestFinished(() => void vi.useRealTimers());
  const { fetch, stateFolder } = await serving(() => ['sda']);
  await fetch(pmid(0));
  expect(readFileSync(join(stateFolder, '400.0.instances'), 'utf8')).toMatch(/^0 \w+ "sda"$/m);
});

test('answers while the disk hangs, and waits for it only once', async ({ onTestFinished }) => {
  const write = vi.spyOn(InstanceNumbers.prototype as never as { writeAll(): Promise<void> }, 'writeAll');
  const save = vi.spyOn(InstanceNumbers.prototype, 'save');
  let finish: () => void;
  write.mockReturnValue(new Promise((resolve) => (finish = resolve)));
  onTestFinished(() => (finish(), void vi.restoreAllMocks()));
  const { fetch } = await serving(() => ['sda']);
  expect([await fetch(pmid(0)), await fetch(pmid(0))]).toEqual([{ 0: 3 }, { 0: 3 }]);
  expect(save).toHaveBeenCalledOnce();
});

test("uses an agent's own numbers, and refuses one that two instances have", async () => {
  let rows = ['a', 'ccc'];
  const { fetch } = await serving(
    () => rows,
    (row) => row.length * 10,
  );
  expect(await fetch(pmid(0))).toEqual({ 10: 1, 30: 3 });
  rows = ['a', 'b'];
  expect(await fetch(pmid(0))).toBe(codes.PM_ERR_AGAIN);
});

test('lists all last known instances after a failure, though the last reading was for one', async () => {
  let isBroken = false;
  const { ask, fetch } = await serving((request) => {
    if (isBroken) throw new Error('broken');
    return request.instancesWanted(0) ?? ['a', 'bb'];
  });
  await fetch(pmid(0));
  expect(await fetch(pmid(0), [1])).toEqual({ 1: 2 });
  isBroken = true;
  expect(await ask({ kind: 'instances', indom: INDOM })).toEqual({ names: ['bb', 'a'], numbers: Int32Array.of(1, 0) });
});
