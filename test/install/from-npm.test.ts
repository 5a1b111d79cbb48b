import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { installFromGitUrl, installTarball } from '../npm-package.js';
import { eachValues, parsePminfo } from '../pminfo.js';
import { CONF, hasNoContainer, HOME, INSTALL_STOCK, useContainer } from './container.js';

const rules = '/var/lib/pcp/config/pmlogrewrite/pcp-dmstats-dm.conf';
const install = '/srv/tarball/node_modules/.bin/pcp-dmstats install';
const installFromGit = '/srv/git/node_modules/.bin/pcp-dmstats install';

describe.skipIf(hasNoContainer)('the npm package', { timeout: 180_000 }, () => {
  const host = useContainer();
  const values = async (metrics: string) => eachValues(parsePminfo((await host.run(`pminfo -f ${metrics}`)).stdout));
  const semantics = async () => /Semantics: (\w+)/.exec(await host.sh('pminfo -d dmstats.in_progress'))?.[1];
  const names = () => host.sh('pminfo -m -n /var/lib/pcp/pmns/root | sort | md5sum');
  const state = async () =>
    (await host.sh(`cat ${CONF}; find ${HOME} -printf '%p %l\n' | sort; cat ${HOME}/pmdas/dm/*.json`)) +
    (await names());

  beforeAll(async () => {
    await Promise.all([installTarball(join(host.folder, 'tarball')), installFromGitUrl(join(host.folder, 'git'))]);
    await host.sh(`cp -a /out/tarball /out/git /srv; ${install}`);
  }, 900_000);

  test('the tarball was installed without a compiler, and the git URL with one', () => {
    const built = (folder: string) => existsSync(join(host.folder, folder, 'node_modules/pcp-dmstats/build'));
    expect([built('tarball'), built('git')]).toEqual([false, true]);
  });

  test('refuses anyone but root, and says what to type', async () => {
    const { status, stderr } = await host.run(`setpriv --reuid=65534 --regid=65534 --clear-groups ${install}`);
    expect(status).toBe(1);
    expect(stderr).toMatch(/^pcp-dmstats: only root .* "sudo pcp-dmstats install"\n$/);
  });

  test('brings the earlier agent back when the new one dies, though pmdaproc.sh reports success', async () => {
    const before = await state();
    await host.sh(`cp -rL ${HOME}/program /tmp/broken; echo 'process.exit(1)' >/tmp/broken/dist/bundles/dm.cjs`);
    const { status, stderr } = await host.run('node /tmp/broken/dist/cli/main.js install');
    expect(stderr).toMatch(/does not answer.*were undone/);
    expect(status).toBe(1);
    expect(await state()).toBe(before);
    expect(await semantics()).toBe('instant');
  });

  test('Remove leaves nothing of ours but the rules for archives, and a second Remove changes nothing', async () => {
    await host.sh(`remove=$PWD/Remove; cd /; $remove`);
    const left = await host.run(
      `ls -d ${HOME}* ${rules} /usr/lib/pcp/bin/pcp-dmstats; pminfo dmstats; grep ^dm ${CONF}`,
    );
    expect(left.stdout).toBe(`${rules}\n`);
    expect(await host.sh('./Remove')).toContain('nothing was changed');
  });

  let stock: string[];
  const pmcdState = async () => [await host.sh(`cat ${CONF}; dpkg --verify pcp`), await names()];

  test('Ctrl-C while displacing the stock agent leaves it answering', async () => {
    await host.sh(INSTALL_STOCK);
    await expect.poll(semantics, { timeout: 20_000 }).toBe('counter');
    stock = await pmcdState();
    expect(await host.run('node dist/cli/main.js check')).toMatchObject({
      status: 3,
      stdout: expect.stringMatching(/^STORAGE UNKNOWN - the stock dm agent cannot tell/),
    });

    const { stdout } = await host.run(
      `set -m; ${install} 2>&1 &
    while [ -d /proc/$! ] && ! grep -q dmraid /var/lib/pcp/pmns/root; do sleep 0.02; done
    kill -INT -- -$!; wait $!`,
    );
    expect(stdout).toContain('interrupted by SIGINT (the changes were undone)');
    expect(await pmcdState()).toEqual(stock);
    expect(await semantics()).toBe('counter');
    expect((await host.run(`ls -d ${HOME}*`)).stdout).toBe('');
  });

  test('takes the place of the stock agent without losing a name', async () => {
    const list = 'pminfo -m dmcache dmthin dmstats vdo';
    const stockNames = (await host.sh(list)).trim().split('\n');
    const said = await host.sh(`${install} 2>&1`);
    expect(said).toContain('Taking the place of the stock dm agent');
    expect(said).not.toMatch(/Warning|restart/);
    expect((await host.sh(list)).split('\n')).toEqual(expect.arrayContaining(stockNames));
  });

  test('installs over itself, and leaves one line and one copy that root alone can change', async () => {
    expect(await host.sh(`${installFromGit} 2>&1`)).not.toContain('stock');
    expect(await host.sh(`grep -c ^dm ${CONF}; ls -d ${HOME}/program-* | wc -l`)).toBe('1\n1\n');
    expect(await host.sh(`find ${HOME} ! -user root -o ! -type l -perm /022 -o -lname '/*'`)).toBe('');
  });

  async function outlive(folder: string) {
    await host.sh('/etc/init.d/pmcd stop');
    const refusal = await host.run(`/srv/${folder}/node_modules/.bin/pcp-dmstats install`);
    await host.sh(`rm -r /srv/${folder}; /etc/init.d/pmcd start`);
    expect(refusal.stderr).toContain('pmcd is not running: start it');
    await expect.poll(semantics, { timeout: 30_000 }).toBe('instant');
    expect(await host.sh('pcp dmstats iostat --help')).toContain('Usage');
  }

  test('outlives the package from git, and a restart of pmcd', () => outlive('git'));

  test('Remove brings the stock agent back exactly', async () => {
    expect(await host.sh('pcp dmstats remove')).toContain('The stock dm agent is back.');
    expect(await pmcdState()).toEqual(stock);
    expect(await semantics()).toBe('counter');
  });

  test("installs the other agents and an author's own, which all outlive the tarball", async () => {
    await host.sh(
      `sed -i /^dm/d ${CONF}
    cd "$PCP_PMDAS_DIR/openmetrics/config.d"; rm ./*; echo 'apples 4' >/tmp/fruit.txt; echo file:///tmp/fruit.txt >fruit.url
    mkdir -p "$PCP_TMP_DIR/json/shop" /etc/pcp/json; cd "$PCP_TMP_DIR/json/shop"; echo '{"n": 5}' >data.json
    echo '{"metrics": [{"name": "orders", "pointer": "/n", "type": "integer"}]}' >metadata.json
    echo "{\\"directory_list\\": [\\"$PWD\\"], \\"trusted_directory_list\\": []}" >/etc/pcp/json/config.json
    for agent in dm json openmetrics /srv/tarball/node_modules/pcp-dmstats/examples/hello/agent.mjs; do ${install} $agent; done`,
    );
    await outlive('tarball');
    await expect
      .poll(() => values('json.shop openmetrics.fruit hello'), { timeout: 30_000 })
      .toEqual({
        'json.shop.orders': { '': '5' },
        'openmetrics.fruit.apples': { '': '4' },
        'hello.load': { '': expect.stringMatching(/^\d/) },
      });
  });

  test('removes one agent and leaves what the others share, and then removes all', async () => {
    const pages = 'ls /usr/local/share/man/man1 | grep dmstats || true';
    expect(await host.sh(`./Remove hello >&2; ./Remove json >&2; ${pages}`)).toBe(
      'pcp-dmstats-dm.1\npcp-dmstats-openmetrics.1\npcp-dmstats.1\n',
    );
    await host.sh('pcp dmstats remove');
    const left = await host.run(`
    ${pages}; grep dmstats ${CONF}; PCP_DERIVED_CONFIG= pminfo dmstats json openmetrics hello
    find /var/lib/pcp /etc/pcp /usr/lib/pcp -name '*dmstats*' ! -name pmns.dmstats | sort`);
    expect(left.stdout).toBe(`/etc/pcp/pcp-dmstats.conf\n${rules}\n`);
  });
});
