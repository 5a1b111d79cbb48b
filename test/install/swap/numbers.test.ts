import { spawnSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { parseInstances } from '../../../src/pcp/pmprobe.js';
import { parseInstanceFile } from '../../../src/pmda/instances/instance-file.js';
import { CONF, hasNoContainer, INSTALL, INSTALL_STOCK, useContainer } from '../container.js';

const remove = (name: string) => `node dist/cli/main.js remove ${name}`;
const hasStockPython =
  spawnSync('/usr/bin/python3', ['-c', 'import jsonpointer, six, requests, pcp.pmda']).status === 0;

describe.skipIf(hasNoContainer)('in the place of a running stock agent', { timeout: 240_000 }, () => {
  const host = useContainer();
  const numbers = async (metric: string) => parseInstances(await host.sh(`pmprobe -iI ${metric} | tr -d '?'`));
  const startLogger = (metrics: string, archive: string) =>
    host
      .sh(
        `
      cd /tmp; echo 'log mandatory on 100 msec { ${metrics} }' >logger.conf
      setsid pmlogger -c logger.conf -l logger.log '${archive}' >/dev/null 2>&1 & echo $!
      until [ -s $PCP_TMP_DIR/pmlogger/$! ] && pminfo -a "$(sed -n 3p $PCP_TMP_DIR/pmlogger/$!)" ${metrics} &>/dev/null; do sleep 0.1; done`,
      )
      .then(Number);

  test('the dm agent stores its numbers, and keeps clear of those that it may have given before', async () => {
    // The stock agent learns of pools from dmsetup alone, once it has seen that the control node exists.
    const pools = (...names: string[]) =>
      `printf '%s: 0 2048 thin-pool 0 1/2 3/4 - rw discard_passdown queue_if_no_space - 1024\\n' ${names.join(' ')} >/tmp/pools;
       pmprobe -I dmthin.pool.data.total;`;
    await host.sh(`
      mkdir -p /dev/mapper; touch /dev/mapper/control
      printf '#!/bin/sh\\n[ "$3" != thin-pool ] || cat /tmp/pools\\n' >/usr/sbin/dmsetup
      ${INSTALL_STOCK} ${pools('z-big')} ${pools('a-small', 'gone', 'z-big')} ${pools('a-small', 'z-big')}`);
    const before = await numbers('dmthin.pool.data.total');
    expect(Object.fromEntries(before!)).toEqual({ 'z-big': 0, 'a-small': 1 });
    expect(await host.sh(`${INSTALL} 2>&1`)).not.toContain('stock dm agent does not list');
    const stored = parseInstanceFile(await host.sh('cat /var/lib/pcp/config/dm/129.1.instances'));
    expect(Object.fromEntries(stored.numbers)).toMatchObject(Object.fromEntries(before!));
    await host.sh('rm /dev/mapper/control');
    expect(stored.next).toBeGreaterThan(2);
  });

  test.each([remove('dm'), INSTALL])('"%s" says that a pmlogger of dmstats ends, and it does', async (command) => {
    const pid = await startLogger('dmstats.in_progress kernel.all.load', 'regions.%H.%M.%S');
    expect(await host.sh(command)).toContain(`pmlogger ${pid} ends`);
    await expect
      .poll(() => host.sh('cat /tmp/logger.log'), { timeout: 30_000 })
      .toMatch(/Semantics .* changed[^]*Log finished/);
  });

  test('Remove has a pmlogger start a new archive if it can, and names one that cannot', async () => {
    const fixed = await startLogger('dmthin.pool.data.total kernel.all.load', 'fixed');
    const dated = await startLogger('dmthin.pool.data.total kernel.all.load', 'dated.%H.%M');
    const said = await host.sh(`${remove('dm')} 2>&1`);
    expect(said).toContain(`Warning: restart pmlogger ${fixed},`);
    expect(said).toContain(`pmlogger ${dated} starts a new archive`);
    await expect.poll(() => host.sh('ls /tmp/dated.*.meta | wc -l'), { timeout: 30_000 }).toBe('2\n');
    await host.sh(`kill ${fixed} ${dated}`);
  });

  const agents = [
    {
      name: 'json',
      domain: 137,
      metric: 'json.shop.fruit.n',
      setUp: `mkdir -p /tmp/json/shop; chmod -R a+rX /tmp/json
        echo '{"directory_list": ["/tmp/json"], "trusted_directory_list": []}' >/etc/pcp/json/config.json
        echo '{"metrics": [{"name": "fruit", "pointer": "/fruit", "type": "array", "index": "/id",
          "metrics": [{"name": "n", "pointer": "/n", "type": "integer"}]}]}' >/tmp/json/shop/metadata.json`,
      offer: (ids: string[]) =>
        `echo '${JSON.stringify({ fruit: ids.map((id) => ({ id, n: 1 })) })}' >/tmp/json/shop/data.json`,
    },
    {
      name: 'openmetrics',
      domain: 144,
      metric: 'openmetrics.shop.fruit',
      setUp: 'cd $PCP_PMDAS_DIR/openmetrics/config.d; rm -f ./*; echo file:///tmp/fruit.txt >shop.url',
      offer: (ids: string[]) => `printf 'fruit{id="%s"} 1\\n' ${ids.join(' ')} >/tmp/fruit.txt`,
    },
  ];

  test.skipIf(!hasStockPython).for(agents)(
    'the $name agent has its numbers, the first time and after a swap back',
    async ({ name, domain, metric, setUp, offer }, { skip }) => {
      const stock = await host.run(`test -e $PCP_PMDAS_DIR/${name}/pmda${name}.python`);
      skip(stock.status !== 0, 'this PCP has no such agent');
      const offered = async (...ids: string[]) => {
        await host.sh(offer(ids));
        const kinds = async () => [...((await numbers(metric)) ?? [])].map(([each]) => /\w+$/.exec(each)![0]).sort();
        await expect.poll(kinds, { timeout: 20_000 }).toEqual(ids.toSorted());
        return numbers(metric);
      };
      const mode = name === 'json' ? 'binary' : 'binary notready';
      await host.sh(`${setUp}; ${offer(['pear'])}
        printf 'root {\\n${name} ${domain}:*:*\\n}\\n' >/tmp/stock.pmns; $PCP_BINADM_DIR/pmnsadd /tmp/stock.pmns
        sed -i "/^.access/i ${name} ${domain} pipe ${mode} /usr/bin/python3 $PCP_PMDAS_DIR/${name}/pmda${name}.python" ${CONF}
        kill -HUP $(cat /run/pcp/pmcd.pid)`);
      await offered('pear');
      const first = await offered('apple', 'pear');
      await host.sh(`${INSTALL} ${name}`);
      expect(await offered('apple', 'pear')).toEqual(first);

      // Both agents now give their next number, each to another name.
      const ours = await offered('plum', 'apple', 'pear');
      const all = ['fig', 'plum', 'apple', 'pear'];
      await host.sh(`${offer(all)}; ${remove(name)}`);
      const second = await offered(...all);
      const plum = (instances = new Map<string, number>()) =>
        [...instances].find(([each]) => each.endsWith('plum'))![1];
      expect(plum(second)).not.toBe(plum(ours));
      await host.sh(`${INSTALL} ${name}`);
      expect(await offered(...all)).toEqual(second);
    },
  );
});
