import { execFileSync } from 'node:child_process';
import { closeSync, constants, mkdirSync, mkdtempSync, openSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterEach, beforeEach, describe, expect, test } from 'vitest';
import { ParseError } from '../../../src/devmapper/faults.js';
import { keyOf, parseStatistics } from '../../../src/devmapper/targets/vdo/statistics.js';
import { VdoSysfs } from '../../../src/devmapper/targets/vdo/sysfs.js';
import { readVolumes } from '../../../src/devmapper/targets/vdo/volumes.js';
import { mutated } from '../../mutated.js';

describe('the stats message', () => {
  const REPLY = '{ mode : read-only, journal : { diskFull : 3, entries : { started : 9, }, }, maxVIOs : 12, }';

  test('joins the names of nested groups', () => {
    expect(Object.fromEntries(parseStatistics(REPLY))).toEqual({
      mode: 'read-only',
      journaldiskfull: 3n,
      journalentriesstarted: 9n,
      maxvios: 12n,
    });
  });

  test('gives back any 64-bit number at any depth', () => {
    const path = fc.array(fc.stringMatching(/^[a-z][a-zA-Z]{0,8}$/), { minLength: 1, maxLength: 4 });
    const fields = fc.uniqueArray(fc.tuple(path, fc.bigInt(0n, 2n ** 64n - 1n)), {
      selector: ([names]) => names.join('').toLowerCase(),
    });
    fc.assert(
      fc.property(fields, (all) => {
        const texts = all.map(
          ([names, value]) => `${names.join(' : { ')} : ${value}, ${'}, '.repeat(names.length - 1)}`,
        );
        const expected = new Map(all.map(([names, value]) => [keyOf(names.join('_')), value]));
        expect(parseStatistics(`{ ${texts.join('')}}`)).toEqual(expected);
      }),
    );
  });

  test('leaves out a value that it cannot represent, and keeps the rest', () => {
    const reply = '{ a : 18446744073709551616, b : -1, c : 1.5, d : , e : 7, }';
    expect(Object.fromEntries(parseStatistics(reply))).toEqual({ e: 7n });
  });

  test('loses no other value to an odd field or group', () => {
    const junk = fc.stringMatching(/^[^{},]*$/);
    fc.assert(
      fc.property(junk, junk, (field, name) => {
        const reply = REPLY.replace('journal', () => `odd${field}, ?${name} { mode : 1, }, journal`);
        const known = [...parseStatistics(reply)].filter(([key]) => !key.startsWith('odd'));
        expect(known).toEqual([...parseStatistics(REPLY)]);
      }),
    );
  });

  test('refuses a reply that is cut short, or goes on', () => {
    for (let length = 0; length < REPLY.length; length++) {
      expect(() => parseStatistics(REPLY.slice(0, length))).toThrow(ParseError);
    }
    expect(() => parseStatistics(`${REPLY} }`)).toThrow(ParseError);
  });

  test('gives only words and 64-bit numbers for damaged text, or says that it does not understand', () => {
    const check = (reply: string) => {
      let values;
      try {
        values = [...parseStatistics(reply).values()];
      } catch (error) {
        return error instanceof ParseError;
      }
      return values.every((each) => (typeof each === 'string' ? /^[\w-]+$/.test(each) : each >> 64n === 0n));
    };
    fc.assert(fc.property(mutated(REPLY), check), { numRuns: 20_000 });
  });
});

describe('the folders in sysfs', () => {
  let root: string;
  let sysfs: VdoSysfs;
  let pipes: string[];

  const target = (name: string, minor: number, parameters = 'V4 /dev/sda 1000 4096 32768 16380') => ({
    device: { name, kernelName: name, major: 253, minor, number: `253:${minor}`, uuid: '', identity: {} },
    parameters,
  });
  const folder = (volume: string, files: Record<string, string> = { block_size: '4096\n' }) => {
    const path = join(root, volume, 'statistics');
    mkdirSync(path, { recursive: true });
    for (const [file, text] of Object.entries(files)) writeFileSync(join(path, file), text);
    return path;
  };
  // Opening a pipe that has no writer holds a thread, as reading a hung volume's file does.
  const hung = (name: string, minor: number) => {
    pipes.push(join(folder(`kvdo/${name}`), 'mode'));
    execFileSync('mkfifo', [pipes.at(-1)!]);
    return target(name, minor);
  };
  const release = () => {
    for (const pipe of pipes.splice(0)) {
      const writer = openSync(pipe, constants.O_RDWR);
      rmSync(pipe);
      closeSync(writer);
    }
  };
  const read = async (targets: ReturnType<typeof target>[], timeoutMs = 10_000) => {
    const { volumes, faults } = await readVolumes(targets, sysfs, timeoutMs);
    return {
      names: volumes.map(({ name }) => name),
      faults: faults.map(({ device, kind }) => `${device.name} ${kind}`),
    };
  };

  beforeEach(() => {
    root = mkdtempSync(join(tmpdir(), 'vdo-'));
    [sysfs, pipes] = [new VdoSysfs(root), []];
  });
  afterEach(() => {
    release();
    rmSync(root, { recursive: true });
  });

  test("reads VDO 8's, and leaves out a file that has no value", async () => {
    folder('block/dm-3/vdo', { max_vios: '12\n', mode: 'normal\n', flush_out: '', instance: '1x\n' });
    const { volumes } = await readVolumes([target('eight', 3)], sysfs, 10_000);
    expect(volumes.map(({ name, statistics }) => [name, Object.fromEntries(statistics)])).toEqual([
      ['eight', { maxvios: 12n, mode: 'normal' }],
    ]);
  });

  test.each([
    '/dev/sda 4096 disabled 0 32768 16380 on sync pool',
    'V1 /dev/sda 1000 4096 disabled 0 32768 16380 on sync pool ack=1',
    'V2 /dev/sda 1000 4096 32768 16380 on sync pool ack 1',
  ])("finds and names VDO 6's by the pool in the table %s", async (parameters) => {
    folder('kvdo/pool');
    expect(await read([target('renamed', 0, parameters)])).toEqual({ names: ['pool'], faults: [] });
  });

  test('sends no message to VDO 6, even for a volume that has no folder', async () => {
    folder('kvdo/other');
    const { faults } = await readVolumes([target('lost', 0)], sysfs, 10_000);
    expect(faults.map(({ message }) => message)).toEqual(['lost: VDO has no statistics for it in /sys/kvdo']);
  });

  test('tells a volume that has gone from one that cannot be read', async () => {
    symlinkSync('absent', join(folder('kvdo/leaving'), 'mode'));
    mkdirSync(join(folder('kvdo/broken'), 'mode'));
    folder('kvdo/sound');
    expect(await read([target('broken', 0), target('sound', 1), target('leaving', 2)])).toEqual({
      names: ['broken', 'sound'],
      faults: ['broken error'],
    });
  });

  test('loses only the volume that hangs, however often it is read, until it answers', async () => {
    const sound = ['a', 'b', 'c'];
    for (const name of sound) folder(`kvdo/${name}`);
    const targets = [hung('stuck', 0), ...sound.map((name, index) => target(name, index + 1))];
    for (let reading = 0; reading < 8; reading++) {
      expect(await read(targets, 1000)).toEqual({ names: sound, faults: ['stuck timeout'] });
    }
    release();
    await expect.poll(() => read(targets), { timeout: 10_000 }).toEqual({ names: ['stuck', ...sound], faults: [] });
  });

  test('serves a sound volume however many others hang', async () => {
    const targets = Array.from({ length: 6 }, (_, minor) => hung(`stuck${minor}`, 10 + minor));
    folder('kvdo/sound');
    expect(await read([...targets, target('sound', 20)], 2000)).toEqual({
      names: ['sound'],
      faults: targets.map(({ device }) => `${device.name} timeout`),
    });
  });
});
