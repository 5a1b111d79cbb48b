import { execFileSync } from 'node:child_process';
import { chmodSync, chownSync, lchownSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { AGAIN, childrenOf, entry, isRoot, ours, single, Site } from './site.js';

const SOMEONE = 12345;
const SCRIPT = `#!/bin/sh\necho '{"n": 1}'\n`;
const saying = (shell: string) => ({
  'data-exec': `sh -c 'printf "{\\"said\\": \\"%s\\"}" "$(${shell})"'`,
  metrics: [entry('said', 'string')],
});

describe.skipIf(!isRoot)('as root', () => {
  let site: Site;
  const link = (target: string, path: string) => symlinkSync(target, site.at(path));

  function writeUntrusted() {
    const secret = site.write('secret.json', { n: 42 }, 0o640);
    const hidden = site.write('private/inner/data.json', { n: 42 });
    chmodSync(site.at('private'), 0o700);
    site.source('open/who', saying('echo $(id -un) $(id -Gn | wc -w)'));
    site.source('open/files', saying('echo $(ls /proc/$$/fd)'));
    site.source('open/plain', single(), { n: 7 });
    site.source('open/named', single({ 'data-path': secret }));
    site.source('open/hidden', single({ 'data-path': hidden }));
    site.source('open/zero', single({ 'data-path': '/dev/zero' }));
    site.source('open/command', single({ 'data-exec': `cat ${secret}` }));
    for (const name of ['linked', 'pipe']) site.source(`open/${name}`, single());
    link(secret, 'open/linked/data.json');
    execFileSync('mkfifo', [site.at('open/pipe/data.json')]);
    for (const name of ['secret_metadata', 'piped_metadata']) site.write(`open/${name}/data.json`, { n: 1 });
    link(site.write('secret-metadata.json', single(), 0o600), 'open/secret_metadata/metadata.json');
    execFileSync('mkfifo', [site.at('open/piped_metadata/metadata.json')]);
    const prefixes = {
      same: 'secret',
      below: 'secret.more',
      own: 'nsources',
      under_own: 'debug.x',
      of_refused: 'loose_file',
    };
    for (const [name, prefix] of Object.entries(prefixes)) site.source(`open/${name}`, single({ prefix }), { n: 666 });
  }

  function writeTrusted() {
    const good = site.write('good.sh', SCRIPT, 0o755);
    const loose = site.write('loose.sh', SCRIPT, 0o757);
    mkdirSync(site.at('theirs'));
    chownSync(site.at('theirs'), SOMEONE, SOMEONE);
    link(good, 'theirs/link.sh');
    link('theirs/link.sh', 'by-way-of.sh');
    link('/bin/sh', 'theirs/sh');
    mkdirSync(site.at('sticky'));
    chmodSync(site.at('sticky'), 0o1777);
    link(site.at('secret.json'), 'sticky/link.json');
    lchownSync(site.at('sticky/link.json'), SOMEONE, SOMEONE);
    const sources = {
      secret: { 'data-path': site.at('secret.json') },
      script: { 'data-exec': `sh ${good} ${site.at('theirs')}` },
      loose_program: { 'data-exec': loose },
      loose_script: { 'data-exec': `sh -e ${loose}` },
      future_script: { 'data-exec': `sh ${site.at('theirs/later.sh')}` },
      loose_link: { 'data-exec': site.at('by-way-of.sh') },
      loose_shell: { 'data-exec': site.write('odd.sh', `#!${site.at('theirs/sh')}\n`, 0o755) },
      loose_data: { 'data-path': site.write('loose.json', { n: 1 }, 0o664) },
      sticky_link: { 'data-path': site.at('sticky/link.json') },
    };
    for (const [name, more] of Object.entries(sources)) site.source(`trusted/${name}`, single(more));
    site.source('trusted/root', saying('id -un'));
    for (const name of ['loose_file', 'their_file', 'loose_folder', 'sticky_folder', 'above/below', 'later']) {
      site.source(`trusted/${name}`, single(), { n: 1 });
    }
    chmodSync(site.at('trusted/loose_file/metadata.json'), 0o646);
    chownSync(site.at('trusted/their_file/metadata.json'), SOMEONE, 0);
    chmodSync(site.at('trusted/loose_folder'), 0o775);
    chmodSync(site.at('trusted/sticky_folder'), 0o1777);
    chmodSync(site.at('trusted/above'), 0o777);
  }

  beforeAll(() => {
    const command = [...ours.command];
    site = new Site({ ...ours, command });
    // As when pmcd is started by a program that leaves a file open.
    command.unshift(site.write('careless', '#!/bin/bash\nexec "$@" 40<"$0"\n', 0o755));
    writeUntrusted();
    writeTrusted();
    return site.start();
  });
  afterAll(() => site.remove());

  describe('an untrusted source', () => {
    test('runs as nobody, in no other group, with no file of the agent', async () => {
      expect(await site.read('json.who.said')).toEqual({ '': 'nobody 1' });
      // The shell has its pipe from ls open too.
      expect(await site.read('json.files.said')).toEqual({ '': expect.stringMatching(/^0 1 2( 3)?( 4)?$/) });
    });

    test.each([
      ['named', '[Pp]ermission denied'],
      ['hidden', '[Pp]ermission denied'],
      ['linked', '[Pp]ermission denied'],
      ['command', '[Pp]ermission denied'],
      ['zero', 'it is not a file'],
      ['pipe', 'it is not a file'],
    ])('gets nothing that nobody may not read, and no device or pipe: %s', async (name, reason) => {
      expect(await site.read(`json.${name}.n`)).toBe(AGAIN);
      await site.logs(new RegExp(`json.${name}: .*${reason}`));
    });

    test.each(['secret_metadata', 'piped_metadata'])('has its metadata read likewise: %s', async (name) => {
      expect(await site.read(`json.${name}.n`)).toBe('unknown');
      await site.logs(`${name}/metadata.json: `);
    });

    test('is read alike by the shared reader, and without it once that is stuck', async () => {
      const agent = await site.agentPid();
      const [reader] = childrenOf(agent, 'reader-main');
      const status = () => readFileSync(`/proc/${reader}/status`, 'utf8');
      await expect
        .poll(status, { timeout: 8000 })
        .toMatch(/^Uid:(\t[1-9]\d*){4}\nGid:(\t[1-9]\d*){4}\n.*\nGroups:\s*$/m);
      const refused = ['named', 'hidden', 'linked', 'zero', 'pipe'].map((name) => `json.${name}.n`);
      const expected = { ...Object.fromEntries(refused.map((name) => [name, AGAIN])), 'json.plain.n': { '': '7' } };
      expect(await site.values(...Object.keys(expected))).toEqual(expected);
      process.kill(Number(reader), 'SIGSTOP');
      expect(await site.values(...Object.keys(expected))).toEqual(expected);
      await expect.poll(() => childrenOf(agent, 'reader-main')).not.toContain(reader);
    });

    test("takes neither a trusted source's names nor the agent's", async () => {
      expect(await site.values('json.secret')).toEqual({ 'json.secret.n': { '': '42' } });
      expect((await site.client('pminfo', '-f', 'json')).stdout).not.toContain('666');
      for (const name of ['same', 'below', 'own', 'under_own', 'of_refused']) await site.logs(`open/${name}: left out`);
    });
  });

  describe('a trusted source', () => {
    test('runs as root', async () => {
      expect(await site.read('json.root.said')).toEqual({ '': 'root' });
      expect(await site.read('json.script.n')).toEqual({ '': '1' });
    });

    test.each(['loose_file', 'their_file', 'loose_folder', 'sticky_folder', 'below'])(
      'is refused if others can change it: %s',
      async (name) => {
        expect(await site.read(`json.${name}.n`)).toBe('unknown');
        await site.logs(`${name}/metadata.json: refused`);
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
      expect(await site.read(`json.${name}.n`)).toBe(AGAIN);
      await site.logs(new RegExp(`json.${name}: .*refused`));
    });

    test('is dropped when it becomes writable, and comes back when that is put right', async () => {
      chmodSync(site.at('trusted/later'), 0o777);
      await site.eventually('json.later.n').toBe('unknown');
      chmodSync(site.at('trusted/later'), 0o755);
      await site.eventually('json.later.n').toEqual({ '': '1' });
    });
  });
});
