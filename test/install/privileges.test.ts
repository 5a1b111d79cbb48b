import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { describe, expect, test } from 'vitest';
import { CONF, hasNoContainer, HOME, INSTALL, restart, useContainer } from './container.js';

const CONFIGURATION = '/etc/pcp/pcp-dmstats.conf';
const SOON = { timeout: 20_000 };
/** conda-forge's node needs the libraries beside it, so a copy of it does not run. */
const isSelfContained = !existsSync(resolve(process.execPath, '../../conda-meta'));
const as = (user: string) => `setpriv --reuid ${user} --regid $(id -g ${user}) --clear-groups`;

describe.skipIf(hasNoContainer)('Install', { timeout: 120_000 }, () => {
  const host = useContainer();
  const probe = async (metric: string) => (await host.run(`pmprobe -v ${metric}`)).stdout;
  const nodeOf = async (agent: string) =>
    (await host.sh(`readlink /proc/$(pgrep -f '^${HOME}/pmdas/${agent}/')/exe`)).trim();

  test.each([
    ['root', ''],
    ['pcp', 'user: "pcp",'],
  ])("lets only %s read an agent's files, which that agent still can", async (user, option) => {
    await host.sh(`umask 077; mkdir -p /srv/mine; cd /srv/mine; echo {} >package.json; echo 7 >secret
      cat >agent.mjs <<<'import { readFileSync } from "node:fs"; import { family, gauge, serve } from "pcp-dmstats/pmda";
        const secret = () => Number(readFileSync(new URL("secret", import.meta.url)));
        serve({ name: "mine", domain: 402, ${option} families: [family({ metrics: { "mine.n": gauge(0, "none", "N", secret) } })] });'
      cd - >/dev/null; ${INSTALL} /srv/mine/agent.mjs`);
    await expect.poll(() => probe('mine.n'), SOON).toBe('mine.n 1 7\n');
    const readers = `for user in root pcp nobody; do ${as('$user')} cat ${HOME}/pmdas/mine/program/secret &>/dev/null && echo $user; done`;
    expect((await host.run(readers)).stdout.split('\n').filter(Boolean)).toEqual([...new Set(['root', user])]);
  });

  test.skipIf(!isSelfContained)(
    "has root run a copy of a user's node, also after an Install by that copy",
    async () => {
      const said = await host.sh(`install -d -o nobody /srv/nvm; install -o nobody '${process.execPath}' /srv/nvm/node
      /srv/nvm/${INSTALL}; printf '#!/bin/sh\\ntouch /out/taken\\n' >/srv/nvm/node.new; chmod +x /srv/nvm/node.new; mv /srv/nvm/node{.new,}
      pcp dmstats install json; ${restart('dm', 129) + restart('mine', 402)}`);
      expect(said).toContain('own copy of /srv/nvm/node, because someone other than root can change /srv/nvm');
      await expect.poll(() => probe('mine.n'), SOON).toBe('mine.n 1 7\n');
      const copy = (await host.sh(`realpath ${HOME}/program/node`)).trim();
      expect(await Promise.all(['dm', 'json', 'mine'].map(nodeOf))).toEqual([copy, copy, copy]);
      expect(await host.sh(`stat -c '%U %a' ${copy}; test ! -e /out/taken`)).toBe('root 755\n');
    },
  );

  test('adds "keep *" once with --keep, after the rules that are there, however the file was saved', async () => {
    const kept = (text: string, filter = 'cat') =>
      host.sh(`printf '${text}' | ${filter} >${CONFIGURATION}; ${INSTALL} --keep >&2; cat ${CONFIGURATION}`);
    expect(await kept('leave a\\r\\nkeep b', 'iconv -t utf-16')).toBe('leave a\r\nkeep b\r\nkeep *\r\n');
    expect(await kept('KEEP * areas=4\\n')).toBe('KEEP * areas=4\n');
    await expect(kept('leave *\\n')).rejects.toThrow('line 1, "leave *", forbids');
    await expect(kept('kep a\\n')).rejects.toThrow('line 1: "kep" is not');
    expect((await host.run(`${INSTALL} json --keep`)).stderr).toContain('applies only to the dm agent');
  });

  test("has the OpenMetrics agent write a gauge's rule as its own user, which Remove turns for the stock agent", async () => {
    const rules = async () =>
      (await host.run('cat $PCP_VAR_DIR/config/pmlogrewrite/pcp-dmstats-openmetrics.conf')).stdout;
    await host.sh(`printf '# TYPE open_count gauge\\nopen_count 7\\n' >/srv/open.txt
      cd $PCP_PMDAS_DIR/openmetrics; rm -f config.d/*; echo file:///srv/open.txt >config.d/db.url
      sed -i "/^.access/i openmetrics 144 pipe binary python3 $PWD/pmdaopenmetrics.python -u pcp" ${CONF}
      cd - >/dev/null; ${INSTALL} openmetrics`);
    await expect.poll(() => probe('openmetrics.db.open_count'), SOON).toBe('openmetrics.db.open_count 1 7\n');
    expect(await rules()).toBe('metric openmetrics.db.open_count { sem -> instant }\n');
    await host.sh('pcp dmstats remove openmetrics');
    expect(await rules()).toBe('metric openmetrics.db.open_count { sem -> counter }\n');
    await host.sh(`${INSTALL} openmetrics`);
    expect(await rules()).toBe('metric openmetrics.db.open_count { sem -> instant }\n');
  });
});
