import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { installFromGitUrl, installTarball } from '../npm-package.js';
import { read, region, removeAllDevices, zero } from './devices.js';
import { guest } from './guest.js';
import { fetchAfter, restartAgent, valuesAfter } from './pcp.js';

const home = '/var/lib/pcp/pmdas/pcp-dmstats';
const conf = '/etc/pcp/pmcd/pmcd.conf';
const rules = '/var/lib/pcp/config/pmlogrewrite/pcp-dmstats-dm.conf';
const install = '/srv/tarball/node_modules/.bin/pcp-dmstats install';
const installFromGit = '/srv/git/node_modules/.bin/pcp-dmstats install';
const slow = { timeoutSeconds: 600 };

const semantics = async () => /Semantics: (\w+)/.exec(await guest.sh('pminfo -d dmstats.in_progress'))?.[1];
const names = () => guest.sh('pminfo -m -n /var/lib/pcp/pmns/root | sort | md5sum');
const state = async () =>
  (await guest.sh(`cat ${conf}; find ${home} -printf '%p %l\n' | sort; cat ${home}/pmdas/dm/*.json`)) + (await names());

beforeAll(async () => {
  await Promise.all([installTarball(join(guest.folder, 'tarball')), installFromGitUrl(join(guest.folder, 'git'))]);
  // By the host's own path, which the guest caches. Through /out, each install takes twice as long.
  await guest.sh(`for way in tarball git; do mount --mkdir --bind '${guest.folder}'/$way /srv/$way; done`);
}, 900_000);
afterAll(() => guest.sh(`grep -q ${home} ${conf} || ./Install`, slow));

test('the tarball was installed without a compiler, and the git URL with one', () => {
  const built = (folder: string) => existsSync(join(guest.folder, folder, 'node_modules/pcp-dmstats/build'));
  expect([built('tarball'), built('git')]).toEqual([false, true]);
});

test('refuses anyone but root, and says what to type', async () => {
  const { status, stderr } = await guest.run(`setpriv --reuid=65534 --regid=65534 --clear-groups ${install}`);
  expect(status).toBe(1);
  expect(stderr).toMatch(/^pcp-dmstats: only root .* "sudo pcp-dmstats install"\n$/);
});

test('brings the earlier agent back when the new one dies, though pmdaproc.sh reports success', async () => {
  const before = await state();
  await guest.sh(`cp -rL ${home}/program /tmp/broken; echo 'process.exit(1)' >/tmp/broken/dist/agents/dm/main.js`);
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
const pmcdState = async () => [await guest.sh(`cat ${conf}; dpkg --verify pcp`), await names()];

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

test('takes the place of the stock agent without losing a name', async () => {
  const list = 'pminfo -m dmcache dmthin dmstats vdo';
  const stockNames = (await guest.sh(list)).trim().split('\n');
  const said = await guest.sh(`${install} 2>&1`, slow);
  expect(said).toContain('Taking the place of the stock dm agent');
  expect(said).not.toMatch(/Warning|restart/);
  expect((await guest.sh(list)).split('\n')).toEqual(expect.arrayContaining(stockNames));
});

test('keeps the configuration and the instance numbers of an earlier installation, and is root without pmdaroot', async () => {
  const configuration = '/etc/pcp/pcp-dmstats.conf';
  const devices = ['elder', 'younger', 'hidden'].map((name) => `${zero(name)} ${region(name)} pminfo -f dmstats.read;`);
  const before = await fetchAfter(`${devices.join('')} echo 'exclude hidden' >>${configuration}`, 'dmstats.read');
  await guest.sh('kill -9 $(pgrep -x pmdaroot)');
  await restartAgent();
  expect((await guest.run('pcp dmstats doctor')).stdout).toMatch(/problem +the agent is not root.*\n.*restart pmcd/);
  const said = await guest.sh(`dmsetup remove elder; ${installFromGit} 2>&1`, slow);
  expect(said).toContain('pmcd must restart');
  expect(said).not.toContain('stock');
  const after = await fetchAfter('', 'dmstats.read');
  await guest.sh(`sed -i '/^exclude hidden/d' ${configuration}`);
  expect(after['dmstats.read'].numbers).toEqual({ younger: before['dmstats.read'].numbers.younger });
  expect(await guest.sh(`grep -c ^dm ${conf}; ls -d ${home}/program-* | wc -l`)).toBe('1\n1\n');
  expect(await guest.sh(`find ${home} ! -user root -o ! -type l -perm /022 -o -lname '/*'`)).toBe('');
});

async function outlive(folder: string) {
  await guest.sh('/etc/init.d/pmcd stop', slow);
  const refusal = await guest.run(`/srv/${folder}/node_modules/.bin/pcp-dmstats install`);
  await guest.sh(`umount /srv/${folder}; rmdir /srv/${folder}; /etc/init.d/pmcd start`, slow);
  expect(refusal.stderr).toContain('pmcd is not running: start it');
  await expect.poll(semantics, { timeout: 30_000 }).toBe('instant');
  expect(await guest.sh('pcp dmstats iostat -x region -s 1 -t 0.1')).toMatch(/^younger:0 /m);
}

test('outlives the package from git, and a restart of pmcd', () => outlive('git'));

test('Remove brings the stock agent back exactly', async () => {
  expect(await guest.sh('pcp dmstats remove', slow)).toContain('The stock dm agent is back.');
  expect(await pmcdState()).toEqual(stock);
  expect(await semantics()).toBe('counter');
});

test("installs the other agents and an author's own, which all outlive the tarball", async () => {
  await guest.sh(
    `sed -i /^dm/d ${conf}; ${read('younger', { count: 3 })}
    cd "$PCP_PMDAS_DIR/openmetrics/config.d"; rm ./*; echo 'apples 4' >/tmp/fruit.txt; echo file:///tmp/fruit.txt >fruit.url
    mkdir -p "$PCP_TMP_DIR/json/shop"; cd "$PCP_TMP_DIR/json/shop"; echo '{"n": 5}' >data.json
    echo '{"metrics": [{"name": "orders", "pointer": "/n", "type": "integer"}]}' >metadata.json
    echo "{\\"directory_list\\": [\\"$PWD\\"], \\"trusted_directory_list\\": []}" >/etc/pcp/json/config.json
    for agent in dm json openmetrics /srv/tarball/node_modules/pcp-dmstats/examples/hello/agent.mjs; do ${install} $agent; done`,
    slow,
  );
  await outlive('tarball');
  await expect
    .poll(() => valuesAfter('', 'json.shop', 'openmetrics.fruit', 'hello'), { timeout: 30_000 })
    .toEqual({
      'json.shop.orders': { '': '5' },
      'openmetrics.fruit.apples': { '': '4' },
      'hello.load': { '': expect.stringMatching(/^\d/) },
    });
  expect(await guest.sh('pcp dmstats capacity --format html -t 0.1')).toContain('<td class="l">younger</td>');
});

test('removes one agent and leaves what the others share, and then removes all', async () => {
  const pages = 'ls /usr/local/share/man/man1 | grep dmstats || true';
  expect(await guest.sh(`./Remove hello >&2; ./Remove json >&2; ${pages}`, slow)).toBe(
    'pcp-dmstats-dm.1\npcp-dmstats-openmetrics.1\npcp-dmstats.1\n',
  );
  await guest.sh('pcp dmstats remove', slow);
  const left = await guest.run(`
    ${pages}; grep dmstats ${conf}; pminfo dmstats json openmetrics hello
    find /var/lib/pcp /etc/pcp /usr/lib/pcp -name '*dmstats*' ! -name pmns.dmstats`);
  expect(left.stdout).toBe('/etc/pcp/pcp-dmstats.conf\n');
  await removeAllDevices();
});
