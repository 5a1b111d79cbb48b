import { beforeAll, describe, expect, test } from 'vitest';
import { hasReleases, releaseCheckout, RELEASES } from '../../release-checkout.js';
import { CONF, hasNoContainer, INSTALL, restart, useContainer } from '../container.js';

const STOCK = '/var/lib/pcp/pmdas/openmetrics/pmdaopenmetrics.python';
const NUMBERS = '/var/lib/pcp/config/openmetrics';
const RELOAD = restart('openmetrics', 144);

describe.skipIf(hasNoContainer || !hasReleases)("the OpenMetrics agent's options", { timeout: 120_000 }, () => {
  let release: string;
  beforeAll(async () => void (release = await releaseCheckout(RELEASES[0])), 900_000);
  const host = useContainer();
  const line = () => host.sh(`grep ^openmetrics ${CONF}`);
  const install = () => host.sh(`${INSTALL} openmetrics 2>&1`);
  const stockLine = (options: string) =>
    `sed -i '/^.access/i openmetrics 144 pipe binary notready /bin/true ${STOCK} ${options}' ${CONF};`;

  /** Resolves to the instance's number once the script says that it runs as this user, with that user's groups. */
  async function runsAs(user: string, metric = 'openmetrics.who.up') {
    const instance = `as:${(await host.sh(`id ${user}`)).trim()}"`;
    const fetched = async () => (await host.run(`pminfo -f ${metric}`)).stdout;
    await expect.poll(fetched, { timeout: 20_000 }).toContain(instance);
    return /inst \[(\d+)/.exec(await fetched())![1];
  }

  // The stock agent as it is from PCP 6.3.2 on.
  beforeAll(() =>
    host.sh(`
      sed -i --follow-symlinks "/'--user'/,/help=/s/default=None/default='pcp'/" ${STOCK}
      usermod -aG adm pcp
      cd $PCP_PMDAS_DIR/openmetrics/config.d; rm -f ./*
      printf '%s\\n' '#!/bin/sh' 'echo "up{as=\\"$(id)\\"} 1"' >who.sh
      chmod 755 who.sh; install -D who.sh /srv/sources/who.sh`),
  );

  test('leave root to the scripts of a host that installed the first release, with a warning', async () => {
    await host.sh(`${stockLine('')} '${release}/Install' openmetrics`);
    const number = await runsAs('root');
    expect(await install()).toContain('Warning: the stock agent ran them as pcp');
    expect(await runsAs('root')).toBe(number);
  });

  test("are the administrator's to change, outlast Install, and cost no instance its number", async () => {
    await host.sh(`sed -i '/^openmetrics/s/$/ -u pcp/' ${CONF}; ${RELOAD}`);
    expect(await runsAs('pcp')).toBe('1');
    expect(await install()).not.toContain('Warning: the stock');
    expect(await runsAs('pcp')).toBe('1');
    await host.sh(`ln -s /etc/passwd ${NUMBERS}/link; sed -i '/^openmetrics/s/-u pcp/-u root/' ${CONF}; ${RELOAD}`);
    expect(await runsAs('root')).toBe('0');
    expect(await host.sh(`find ${NUMBERS} ! -user root -o -type l`)).toBe('');
  });

  test('give scripts the user that the stock agent had by default', async () => {
    await host.sh('pcp dmstats remove openmetrics');
    expect(await install()).toContain('runs its scripts, as pcp');
    await runsAs('pcp');
    expect(await line()).toMatch(/ -d 144 +-u pcp\n/);
  });

  test("are taken from the stock agent's line, which comes back as it was", async () => {
    const options = '-t 5 -c /srv/sources -r prom -R 3 --user nobody';
    await host.sh(
      `pcp dmstats remove openmetrics; sed -i /^openmetrics/d ${CONF}; ${stockLine(`-d 144 ${options} # ours`)}`,
    );
    const stock = await line();
    await install();
    await runsAs('nobody', 'prom.who.up');
    expect(await line()).toMatch(new RegExp(`pmdaopenmetrics -d 144 +${options}\n`));
    await host.sh('pcp dmstats remove openmetrics');
    expect(await line()).toBe(stock);
  });

  test('stop Install before it changes anything if they are wrong', async () => {
    const before = await host.sh(`sed -i 's/--user nobody/--user nobdy/' ${CONF}; cat ${CONF}`);
    expect((await host.run(`${INSTALL} openmetrics`)).stderr).toContain('there is no user "nobdy"');
    expect(await host.sh(`cat ${CONF}`)).toBe(before);
  });
});
