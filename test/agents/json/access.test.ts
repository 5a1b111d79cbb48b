import { execFileSync } from 'node:child_process';
import { chmodSync, chownSync, lchownSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { AGAIN, childrenOf, entry, isRoot, ours, single, JsonPmcd } from './fixture.js';

const SOMEONE = 12345;
const SCRIPT = `#!/bin/sh\necho '{"n": 1}'\n`;
const printing = (shell: string) => ({
  'data-exec': `sh -c 'printf "{\\"said\\": \\"%s\\"}" "$(${shell})"'`,
  metrics: [entry('said', 'string')],
});

describe.skipIf(!isRoot)('as root', () => {
  let pmcd: JsonPmcd;
  const link = (target: string, path: string) => symlinkSync(target, pmcd.at(path));

  function writeUntrusted() {
    const secret = pmcd.write('secret.json', { n: 42 }, 0o640);
    const hidden = pmcd.write('private/inner/data.json', { n: 42 });
    chmodSync(pmcd.at('private'), 0o700);
    pmcd.source('open/who', printing('echo $(id -un) $(id -Gn | wc -w)'));
    pmcd.source('open/files', printing('echo $(ls /proc/$$/fd)'));
    pmcd.source('open/plain', single(), { n: 7 });
    pmcd.source('open/named', single({ 'data-path': secret }));
    pmcd.source('open/hidden', single({ 'data-path': hidden }));
    pmcd.source('open/zero', single({ 'data-path': '/dev/zero' }));
    pmcd.source('open/command', single({ 'data-exec': `cat ${secret}` }));
    for (const name of ['linked', 'pipe']) pmcd.source(`open/${name}`, single());
    link(secret, 'open/linked/data.json');
    execFileSync('mkfifo', [pmcd.at('open/pipe/data.json')]);
    for (const name of ['secret_metadata', 'piped_metadata']) pmcd.write(`open/${name}/data.json`, { n: 1 });
    link(pmcd.write('secret-metadata.json', single(), 0o600), 'open/secret_metadata/metadata.json');
    execFileSync('mkfifo', [pmcd.at('open/piped_metadata/metadata.json')]);
    const prefixes = {
      same: 'secret',
      below: 'secret.more',
      own: 'nsources',
      under_own: 'debug.x',
      of_refused: 'loose_file',
    };
    for (const [name, prefix] of Object.entries(prefixes)) pmcd.source(`open/${name}`, single({ prefix }), { n: 666 });
  }

  function writeTrusted() {
    const good = pmcd.write('good.sh', SCRIPT, 0o755);
    const loose = pmcd.write('loose.sh', SCRIPT, 0o757);
    mkdirSync(pmcd.at('theirs'));
    chownSync(pmcd.at('theirs'), SOMEONE, SOMEONE);
    link(good, 'theirs/link.sh');
    link('theirs/link.sh', 'by-way-of.sh');
    link('/bin/sh', 'theirs/sh');
    mkdirSync(pmcd.at('sticky'));
    chmodSync(pmcd.at('sticky'), 0o1777);
    link(pmcd.at('secret.json'), 'sticky/link.json');
    lchownSync(pmcd.at('sticky/link.json'), SOMEONE, SOMEONE);
    const sources = {
      secret: { 'data-path': pmcd.at('secret.json') },
      script: { 'data-exec': `sh ${good} ${pmcd.at('theirs')}` },
      loose_program: { 'data-exec': loose },
      loose_script: { 'data-exec': `sh -e ${loose}` },
      future_script: { 'data-exec': `sh ${pmcd.at('theirs/later.sh')}` },
      loose_link: { 'data-exec': pmcd.at('by-way-of.sh') },
      loose_shell: { 'data-exec': pmcd.write('odd.sh', `#!${pmcd.at('theirs/sh')}\n`, 0o755) },
      loose_data: { 'data-path': pmcd.write('loose.json', { n: 1 }, 0o664) },
      sticky_link: { 'data-path': pmcd.at('sticky/link.json') },
    };
    for (const [name, more] of Object.entries(sources)) pmcd.source(`trusted/${name}`, single(more));
    pmcd.source('trusted/root', printing('id -un'));
    for (const name of ['loose_file', 'their_file', 'loose_folder', 'sticky_folder', 'above/below', 'later']) {
      pmcd.source(`trusted/${name}`, single(), { n: 1 });
    }
    chmodSync(pmcd.at('trusted/loose_file/metadata.json'), 0o646);
    chownSync(pmcd.at('trusted/their_file/metadata.json'), SOMEONE, 0);
    chmodSync(pmcd.at('trusted/loose_folder'), 0o775);
    chmodSync(pmcd.at('trusted/sticky_folder'), 0o1777);
    chmodSync(pmcd.at('trusted/above'), 0o777);
  }

  beforeAll(async () => {
    const command = [...ours.command];
    pmcd = new JsonPmcd({ ...ours, command });
    // As when pmcd is started by a program that leaves a file open.
    command.unshift(pmcd.write('careless', '#!/bin/bash\nexec "$@" 40<"$0"\n', 0o755));
    writeUntrusted();
    writeTrusted();
    await pmcd.start();
    // On a busy machine the first search for sources outlasts the first requests.
    await vi.waitUntil(async () => (await pmcd.read('json.who.said')) !== 'unknown', 30_000);
  });
  afterAll(() => pmcd.remove());

  describe('an untrusted source', () => {
    test('runs as nobody, in no other group, with no file of the agent', async () => {
      expect(await pmcd.read('json.who.said')).toEqual({ '': 'nobody 1' });
      // The shell has its pipe from ls open too.
      expect(await pmcd.read('json.files.said')).toEqual({ '': expect.stringMatching(/^0 1 2( 3)?( 4)?$/) });
    });

    test.each([
      ['named', '[Pp]ermission denied'],
      ['hidden', '[Pp]ermission denied'],
      ['linked', '[Pp]ermission denied'],
      ['command', '[Pp]ermission denied'],
      ['zero', 'it is not a file'],
      ['pipe', 'it is not a file'],
    ])('gets nothing that nobody may not read, and no device or pipe: %s', async (name, reason) => {
      expect(await pmcd.read(`json.${name}.n`)).toBe(AGAIN);
      await pmcd.logs(new RegExp(`json.${name}: .*${reason}`));
    });

    test.each(['secret_metadata', 'piped_metadata'])('has its metadata read as nobody too: %s', async (name) => {
      expect(await pmcd.read(`json.${name}.n`)).toBe('unknown');
      await pmcd.logs(`${name}/metadata.json: `);
    });

    test('gets the same results from the shared reader, and from the fallback when that hangs', async () => {
      const agent = await pmcd.agentPid();
      const [reader] = childrenOf(agent, 'reader-main');
      const status = () => readFileSync(`/proc/${reader}/status`, 'utf8');
      await expect
        .poll(status, { timeout: 8000 })
        .toMatch(/^Uid:(\t[1-9]\d*){4}\nGid:(\t[1-9]\d*){4}\n.*\nGroups:\s*$/m);
      const refused = ['named', 'hidden', 'linked', 'zero', 'pipe'].map((name) => `json.${name}.n`);
      const expected = { ...Object.fromEntries(refused.map((name) => [name, AGAIN])), 'json.plain.n': { '': '7' } };
      expect(await pmcd.values(...Object.keys(expected))).toEqual(expected);
      process.kill(Number(reader), 'SIGSTOP');
      expect(await pmcd.values(...Object.keys(expected))).toEqual(expected);
      await expect.poll(() => childrenOf(agent, 'reader-main')).not.toContain(reader);
    });

    test("takes neither a trusted source's names nor the agent's", async () => {
      expect(await pmcd.values('json.secret')).toEqual({ 'json.secret.n': { '': '42' } });
      expect((await pmcd.client('pminfo', '-f', 'json')).stdout).not.toContain('666');
      for (const name of ['same', 'below', 'own', 'under_own', 'of_refused']) await pmcd.logs(`open/${name}: left out`);
    });
  });

  describe('a trusted source', () => {
    test('runs as root', async () => {
      expect(await pmcd.read('json.root.said')).toEqual({ '': 'root' });
      expect(await pmcd.read('json.script.n')).toEqual({ '': '1' });
    });

    test.each(['loose_file', 'their_file', 'loose_folder', 'sticky_folder', 'below'])(
      'is refused if others can change it: %s',
      async (name) => {
        expect(await pmcd.read(`json.${name}.n`)).toBe('unknown');
        await pmcd.logs(`${name}/metadata.json: refused`);
      },
    );

    test.each([
      'loose_program',
      'loose_script',
      'future_script',
      'loose_link',
      'loose_shell',
      'loose_data',
      'sticky_link',
    ])('has no values if others can change what it runs or reads: %s', async (name) => {
      expect(await pmcd.read(`json.${name}.n`)).toBe(AGAIN);
      await pmcd.logs(new RegExp(`json.${name}: .*refused`));
    });

    test('is dropped when it becomes writable, and comes back when that is put right', async () => {
      chmodSync(pmcd.at('trusted/later'), 0o777);
      await pmcd.eventually('json.later.n').toBe('unknown');
      chmodSync(pmcd.at('trusted/later'), 0o755);
      await pmcd.eventually('json.later.n').toEqual({ '': '1' });
    });
  });
});
