import { copyFileSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { Container } from '../../scripts/container/container.js';
import { startPmcd } from '../../scripts/guest/pmcd.js';
import { scratchFolder } from '../cli.js';
import { hasNoContainer, HOME } from '../install/container.js';
import { hasReleases, releaseCheckout, RELEASES } from '../release-checkout.js';
import { buildPackage, output } from './build.js';

const CONF = '/etc/pcp/pcp-dmstats.conf';
const VIEWS = '/etc/pcp/pmrep/pcp-dmstats.conf';
// This host's Node need not have come from a package.
const INSTALL = 'dpkg --ignore-depends=nodejs -i /out/package.deb 2>&1';
const RUNS_THE_PACKAGE = `diff -r /usr/lib/pcp-dmstats/dist ${HOME}/program/dist`;
const OUR_FILES = `find /etc /usr/bin /usr/local/{bin,share} /usr/lib*/pcp* /usr/share/{doc,man,bash-completion} /var/lib/pcp \
  -name '*pcp-dmstats*' ! -path '*/pmlogrewrite/*'`;

const folder = scratchFolder();
let deb: string;
beforeAll(async () => {
  deb = await buildPackage('deb', folder);
}, 300_000);

test('is clean under lintian', async () => {
  expect(await output('lintian', '--pedantic', '--fail-on', 'error,warning,pedantic', deb)).toBe('');
}, 120_000);

test('has this version, and depends on Node, PCP and the libraries, but on no tool of the build', async () => {
  const { version } = JSON.parse(readFileSync('package.json', 'utf8'));
  expect(await output('dpkg-deb', '--field', deb, 'Version')).toBe(`${version}\n`);
  const depends = await output('dpkg-deb', '--field', deb, 'Depends');
  for (const name of ['nodejs (>= 20)', 'pcp (>=', 'libpcp-pmda', 'libdevmapper']) expect(depends).toContain(name);
  expect(depends).not.toMatch(/npm|g\+\+|-dev\b|make/);
  expect(await output('dpkg-deb', '--info', deb, 'conffiles')).toContain(`${CONF}\n`);
});

test('credits each npm package that it holds', async () => {
  const names = (await output('dpkg-deb', '--contents', deb)).match(/(?<=node_modules\/)[^/\n]+(?=\/package\.json)/g);
  expect(names).toContain('node-gyp-build');
  for (const name of names ?? []) expect(readFileSync('debian/copyright', 'utf8')).toContain(name);
});

describe.skipIf(hasNoContainer)('beside the pcp package', { timeout: 600_000 }, () => {
  async function startHost() {
    const host = await Container.start();
    onTestFinished(() => host.stop());
    copyFileSync(deb, join(host.folder, 'package.deb'));
    await startPmcd(host);
    return host;
  }

  /** Every file and link of the pcp package, but for the list of agents. */
  const pcpFiles = (host: Container) =>
    host.sh(`dpkg -L pcp | grep ^/ | grep -v '/pmcd.conf$' | tr '\\n' '\\0' >/run/list
      find -files0-from /run/list -maxdepth 0 ! -type d -printf '%p %l %s %T@\\n' 2>&1 || true`);
  const agents = (host: Container) => host.sh(`awk '/pcp-dmstats/ { print $1 }' "$PCP_PMCDCONF_PATH" | sort | xargs`);

  test('installs with no compiler or npm, upgrades, and is removed and purged', async () => {
    const host = await startHost();
    const [files, pmcdConf] = [await pcpFiles(host), await host.sh('cat "$PCP_PMCDCONF_PATH"')];
    expect(files).toContain('/usr/bin/pminfo ');
    await host.sh('for tool in npm npx g++ gcc cc c++ make; do rm -f $(type -aP $tool); done');

    expect(await host.sh(INSTALL)).toContain('run "pcp-dmstats install"');
    expect(await agents(host)).toBe('\n');
    expect(await host.sh('cd /; pcp dmstats doctor --help')).toBe(await host.sh('cd /; pcp-dmstats doctor --help'));
    const listing = await host.sh('dpkg -L pcp-dmstats');
    for (const page of readdirSync('docs/man')) expect(listing).toContain(`/usr/share/man/man1/${page}.gz\n`);
    for (const file of ['config/prometheus/alerts.yml', 'config/grafana/dashboard.json'])
      await host.sh(`cmp ${file} /usr/share/doc/pcp-dmstats/${file}`);
    expect(await host.sh('source /usr/share/bash-completion/completions/pcp-dmstats; complete -p')).toMatch(/dmstats/);

    await host.sh(`echo '# mine' | tee -a ${CONF} ${VIEWS}`);
    expect(await host.sh('cd /; pcp-dmstats install 2>&1; pcp-dmstats install json 2>&1')).not.toContain('Warning');
    expect(await host.sh('find /usr/local/{bin,share} -name "pcp-dmstats*"')).toBe('');

    const copy = await host.sh(`readlink ${HOME}/program`);
    expect(await host.sh(INSTALL)).toMatch(/dm agent is installed and answers.*json agent is installed and answers/s);
    expect(await host.sh(`readlink ${HOME}/program`)).not.toBe(copy);
    expect(await agents(host)).toBe('dm json\n');
    expect(await pcpFiles(host)).toBe(files);

    await host.sh('dpkg --remove pcp-dmstats');
    expect(await host.sh('cat "$PCP_PMCDCONF_PATH"')).toBe(pmcdConf);
    expect((await host.run('pminfo dmstats')).status).toBe(1);
    expect(await host.sh(`${OUR_FILES} | sort`)).toBe(`${CONF}\n${VIEWS}\n`);
    expect(await host.sh(`tail -qn 1 ${CONF} ${VIEWS}`)).toBe('# mine\n# mine\n');

    await host.sh('dpkg --purge pcp-dmstats');
    expect(await host.sh(OUR_FILES)).toBe('');
    expect(await pcpFiles(host)).toBe(files);
  });

  test.skipIf(!hasReleases)(
    "takes over from the release's Install without a question, and gives the stock agent back",
    async () => {
      const [release, host] = await Promise.all([releaseCheckout(RELEASES[0]), startHost()]);
      // The sample sources would have the agent ask default addresses.
      await host.sh('rm -f "$PCP_PMDAS_DIR"/openmetrics/config.d/*');
      const files = await pcpFiles(host);
      // PCP 7 has no stock JSON agent.
      const other = (await host.run('test -e "$PCP_PMDAS_DIR/json/Install"')).status === 0 ? 'json' : 'openmetrics';
      await host.sh(`cd "$PCP_PMDAS_DIR/${other}"; ./Install </dev/null`);
      const stock = await host.sh(`grep ^${other} "$PCP_PMCDCONF_PATH"`);
      await host.sh(`${release}/Install; ${release}/Install ${other}; echo 'exclude *-swap' >>${CONF}`);
      const conf = await host.sh(`cat ${CONF}`);

      expect(await host.sh(INSTALL)).toContain(`Keeping your ${CONF}`);
      await host.sh(`${RUNS_THE_PACKAGE}; cmp ${VIEWS} config/pmrep/pcp-dmstats.conf; pminfo -d dmstats.read`);
      expect(await agents(host)).toBe(`dm ${other}\n`);
      expect(await host.sh(`cat ${CONF}`)).toBe(conf);
      expect(
        await host.sh('dpkg-divert --list "*pcp-dmstats*"; find /usr/local/{bin,share} -name "pcp-dmstats*"'),
      ).toBe('');
      expect(await pcpFiles(host)).toBe(files);

      expect(await host.sh('dpkg --purge pcp-dmstats')).toContain(`The stock ${other} agent is back.`);
      expect(await host.sh(`grep ^${other} "$PCP_PMCDCONF_PATH"`)).toBe(stock);
      expect(await host.sh(OUR_FILES)).toBe('');
      expect(await pcpFiles(host)).toBe(files);
    },
  );

  test('upgrades the agents when pmcd next starts, if it was stopped', async () => {
    const host = await startHost();
    await host.sh('node dist/cli/main.js install; "$PCP_RC_DIR/pmcd" stop');
    const said = await host.sh(INSTALL);
    expect(said).toContain('will be upgraded when it starts');
    expect(said).not.toContain('Warning');
    await host.sh('"$PCP_RC_DIR/pmcd" start >/dev/null 2>&1');
    await expect.poll(() => host.sh(`ls -A ${HOME}`), { timeout: 120_000, interval: 500 }).not.toContain('.Need');
    await host.sh(`${RUNS_THE_PACKAGE}; pminfo -d dmstats.read`);
    expect(await host.sh('type -aP pcp-dmstats')).not.toContain('/usr/local');
  });

  test('warns of a command that hides it, is upgraded and removed though an agent cannot be, and spares your own', async () => {
    const host = await startHost();
    const hidden = await host.sh(`touch /usr/local/bin/pcp-dmstats; ${INSTALL}; rm /usr/local/bin/pcp-dmstats`);
    expect(hidden).toContain("/usr/local/bin/pcp-dmstats comes before the package's command");
    await host.sh(`cd /usr/share/doc/pcp-dmstats/examples
      for agent in dm json hello/agent.mjs; do pcp-dmstats install $agent; done
      mv ${HOME}/pmdas/dm/receipt.json /out; echo torn >${HOME}/pmdas/dm/receipt.json`);

    expect(await host.sh(INSTALL)).toMatch(/dm agent was not upgraded.*json agent is installed.*tried again/s);
    await host.sh(`test -e ${HOME}/.NeedInstall; pminfo -d dmstats.read`);

    expect(await host.sh('dpkg --remove pcp-dmstats 2>&1')).toMatch(
      /dm agent was not removed.*json agent of pcp-dmstats is removed.*still under pmcd/s,
    );
    expect(await agents(host)).toBe('dm hello\n');
    expect(await host.sh('pminfo -f hello.load')).toContain('value');

    await host.sh(`mv /out/receipt.json ${HOME}/pmdas/dm; ${HOME}/Remove; ${HOME}/Remove hello`);
    expect(await agents(host)).toBe('\n');
  });

  test('without the package, Install puts the command on PATH, and a bare remove says what it takes', async () => {
    const host = await startHost();
    await host.sh('./Install; cd /; pcp-dmstats install json');
    await host.sh('cmp config/completion/pcp-dmstats /usr/local/share/bash-completion/completions/pcp-dmstats');
    expect(await host.sh('pcp dmstats remove')).toMatch(/^No agent was named, .* removed: dm, json\.\n/);
    expect(await host.sh(OUR_FILES)).toBe(`${CONF}\n`);
  });
});
