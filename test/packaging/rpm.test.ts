import { copyFileSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { Container } from '../../scripts/container/container.js';
import { startPmcd } from '../../scripts/guest/pmcd.js';
import { scratchFolder } from '../cli.js';
import { buildPackage, output } from './build.js';

const folder = scratchFolder();
let rpm: string;
beforeAll(async () => {
  rpm = await buildPackage('rpm', folder);
}, 300_000);

test('has this version, its pages and its configuration, and needs no tool of the build', async () => {
  const query = async (...args: string[]) =>
    (await output('rpm', '--dbpath', `${folder}/db`, '-qp', ...args, rpm)).trim().split('\n');
  const { version } = JSON.parse(readFileSync('package.json', 'utf8'));
  expect(await query('--queryformat', '%{VERSION}')).toEqual([version]);
  expect(await query('--queryformat', '[%{FILEFLAGS:fflags} %{FILENAMES}\n]')).toEqual(
    expect.arrayContaining([
      expect.stringMatching(/^ ?\/usr\/bin\/pcp-dmstats$/),
      'cn /etc/pcp/pcp-dmstats.conf',
      expect.stringMatching(/\/config\/prometheus\/alerts.yml$/),
      expect.stringMatching(/\/config\/grafana\/dashboard.json$/),
      ...readdirSync('docs/man').map((page) => expect.stringContaining(`d /usr/share/man/man1/${page}`)),
    ]),
  );
  const needs = (await query('--requires')).join('\n');
  for (const need of [/^nodejs >=/m, /^pcp >=/m, /^libpcp_pmda\.so/m, /^libdevmapper\.so/m])
    expect(needs).toMatch(need);
  expect(needs).not.toMatch(/^(npm|gcc|make)|-devel/m);
});

test.skipIf(!Container.isPossible())(
  'its scripts upgrade an agent and remove it, and an edited configuration is kept',
  { timeout: 600_000 },
  async () => {
    const host = await Container.start();
    onTestFinished(() => host.stop());
    copyFileSync(rpm, join(host.folder, 'package.rpm'));
    await startPmcd(host);
    const pmcdConf = await host.sh('cat "$PCP_PMCDCONF_PATH"');
    // On Debian, rpm's database knows of no other package.
    const install = 'rpm --upgrade --replacepkgs --nodeps /out/package.rpm 2>&1';

    expect(await host.sh(install)).toContain('run "pcp-dmstats install"');
    await host.sh(`cd /; pcp dmstats install; echo '# mine' >>/etc/pcp/pcp-dmstats.conf`);
    expect(await host.sh(install)).toContain('dm agent is installed and answers');
    await host.sh('pminfo -d dmstats.read');

    await host.sh('rpm --erase --nodeps pcp-dmstats; test ! -e /usr/lib/pcp-dmstats');
    expect(await host.sh('cat "$PCP_PMCDCONF_PATH"')).toBe(pmcdConf);
    expect(await host.sh('tail -n 1 /etc/pcp/pcp-dmstats.conf.rpmsave')).toBe('# mine\n');
  },
);
