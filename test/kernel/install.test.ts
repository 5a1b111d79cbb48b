import { afterAll, beforeAll, expect, test } from 'vitest';
import { region, zero } from './devices.js';
import { guest } from './guest.js';

const home = '/var/lib/pcp/pmdas/pcp-dmstats';
const conf = '/etc/pcp/pmcd/pmcd.conf';
const rules = '/var/lib/pcp/config/pmlogrewrite/pcp-dmstats-dm.conf';
// Stands in for the checkout, which the other tests need.
const copy = '/tmp/package';
const install = `node ${copy}/dist/cli/main.js install`;
const slow = { timeoutSeconds: 240 };

const semantics = async () => /Semantics: (\w+)/.exec(await guest.sh('pminfo -d dmstats.in_progress'))?.[1];
const names = () => guest.sh('pminfo -m -n /var/lib/pcp/pmns/root | sort | md5sum');
const state = async () =>
  (await guest.sh(`cat ${conf}; find ${home} -printf '%p %l\n' | sort; cat ${home}/pmdas/dm/*.json`)) + (await names());

beforeAll(() => guest.sh(`cp -rL ${home}/program ${copy}`));
afterAll(() => guest.sh(`rm -rf ${copy}; grep -q ${home} ${conf} || ./Install`, slow));

test('refuses anyone but root, and says what to type', async () => {
  const { status, stderr } = await guest.run(`setpriv --reuid=65534 --regid=65534 --clear-groups ${install}`);
  expect(status).toBe(1);
  expect(stderr).toMatch(/^pcp-dmstats: only root .* "sudo pcp-dmstats install"\n$/);
});

test('brings the earlier agent back when the new one dies, though pmdaproc.sh reports success', async () => {
  const before = await state();
  await guest.sh(`cp -r ${copy} /tmp/broken; echo 'process.exit(1)' >/tmp/broken/dist/agents/dm/main.js`);
  const { status, stderr } = await guest.run('node /tmp/broken/dist/cli/main.js install', slow);
  expect(stderr).toMatch(/does not answer.*were undone/);
  expect(status).toBe(1);
  expect(await state()).toBe(before);
  expect(await semantics()).toBe('instant');
});

test('Remove leaves no file, name, line or region of ours, and a second Remove changes nothing', async () => {
  await guest.sh(zero('removal') + region('removal', '- /1 pcp-dmstats') + region('removal', '- /1 pcp-dmstats2'));
  await guest.sh(`remove=$PWD/Remove; cd /; $remove`, slow);
  const regions = await guest.sh('dmsetup message removal 0 @stats_list; dmsetup remove removal');
  expect(regions.trim()).toBe('1: 0+2048 2048 pcp-dmstats2 -');
  const left = await guest.run(
    `ls -d ${home}* ${rules} /usr/lib/pcp/bin/pcp-dmstats; pminfo dmstats; grep ^dm ${conf}`,
  );
  expect(left.stdout).toBe('');
  expect(await guest.sh('./Remove')).toContain('nothing was changed');
});

let stock: string[];
const pmcdState = async () => [await guest.sh(`cat ${conf}`), await names()];

test('Ctrl-C while displacing the stock agent leaves it answering', async () => {
  // What the stock Install does, without its long waits.
  await guest.sh(`
    cd /var/lib/pcp/pmdas/dm
    printf '#define DM 129\\nroot {\\ndmcache\\ndmthin\\ndmstats\\nvdo\\n}\\n' | cat - pmns.* >/tmp/stock.pmns
    /usr/lib/pcp/bin/pmnsadd /tmp/stock.pmns
    sed -i "/^.access/i dm 129 pipe binary $PWD/pmdadm -d 129" ${conf}
    kill -HUP $(cat /run/pcp/pmcd.pid)`);
  await expect.poll(semantics, { timeout: 20_000 }).toBe('counter');
  stock = await pmcdState();

  const { stdout } = await guest.run(
    `set -m; ${install} 2>&1 &
    while [ -d /proc/$! ] && ! grep -q dmraid /var/lib/pcp/pmns/root; do sleep 0.2; done
    kill -INT -- -$!; wait $!`,
    slow,
  );
  expect(stdout).toContain('interrupted by SIGINT (the changes were undone)');
  expect(await pmcdState()).toEqual(stock);
  expect(await semantics()).toBe('counter');
  expect((await guest.run(`ls -d ${home}* ${rules}`)).stdout).toBe('');
});

test('takes the place of the stock agent without losing a name, and is safe to run twice', async () => {
  const stockNames = (await guest.sh('pminfo -m dmcache dmthin dmstats vdo')).trim().split('\n');
  const said = await guest.sh(`${install} 2>&1`, slow);
  expect(said).toContain('Taking the place of the stock dm agent');
  expect(said).not.toContain('Warning');
  expect(await guest.sh(`${install} 2>&1`, slow)).not.toContain('stock');
  expect(await semantics()).toBe('instant');
  expect((await guest.sh('pminfo -m dmcache dmthin dmstats vdo')).split('\n')).toEqual(
    expect.arrayContaining(stockNames),
  );
  expect(await guest.sh(`grep -c ^dm ${conf}; ls -d ${home}/program-* | wc -l`)).toBe('1\n1\n');
  expect(await guest.sh(`find ${home} ! -user root -o ! -type l -perm /022 -o -lname '/*'`)).toBe('');
});

test('Remove brings the stock agent back exactly', async () => {
  expect(await guest.sh('pcp dmstats remove', slow)).toContain('The stock dm agent is back.');
  expect(await pmcdState()).toEqual(stock);
  expect(await semantics()).toBe('counter');
});

test('the agent outlives the package that it came from, and a restart of pmcd', async () => {
  await guest.sh(`sed -i /^dm/d ${conf}; ${install}; /etc/init.d/pmcd stop`, slow);
  const refusal = await guest.run(install);
  await guest.sh(`rm -r ${copy}; /etc/init.d/pmcd start`, slow);
  expect(refusal.stderr).toContain('pmcd is not running: start it');
  await expect.poll(semantics, { timeout: 30_000 }).toBe('instant');
});
