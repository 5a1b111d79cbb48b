import { beforeAll, describe, expect, test, vi } from 'vitest';
import { hasRelease, releaseCheckout } from '../release-checkout.js';
import { CONF, hasNoContainer, HOME, INSTALL, INSTALL_STOCK, restart, useContainer } from './container.js';

const METRICS = 'json.shop.tills.queue openmetrics.fruit.crates';
const CONFIGURATION = '/etc/pcp/pcp-dmstats.conf /etc/pcp/json/config.json $PCP_PMDAS_DIR/openmetrics/config.d/*';

/** Both sources list these names, each with its length as its value. */
function serve(...names: string[]) {
  const tills = names.map((id) => ({ id, queue: id.length }));
  return `echo '${JSON.stringify({ tills })}' >/srv/shop/data.json
    echo '${names.map((name) => `crates{kind="${name}"} ${name.length}`).join('\n')}' >/srv/fruit.txt;`;
}

function record(archive: string) {
  return `echo 'log mandatory on 100 msec { ${METRICS} dmstats.control.debug }' >/out/logger
    $PCP_BINADM_DIR/pmlogger -c /out/logger -s 2 -l /out/logger.log /out/${archive};`;
}

describe.skipIf(hasNoContainer || !hasRelease)('a host that installed the first release', { timeout: 120_000 }, () => {
  let release: string;
  // Before the container, whose view of the host's files is fixed when it starts.
  beforeAll(async () => void (release = await releaseCheckout()), 900_000);
  const host = useContainer();
  const instances = async () => (await host.run(`pminfo -f ${METRICS}`)).stdout.match(/inst .*/g)?.sort();
  const doctor = async () => (await host.run('node dist/cli/main.js doctor')).stdout;
  const values = async (archive: string) =>
    (await host.sh(`pmdumplog /out/${archive} ${METRICS}`)).match(/inst \[.*/g) ?? [];
  let stockConf: string;
  let configuration: string;
  let numbered: string[] | undefined;

  beforeAll(async () => {
    stockConf = await host.sh(`${INSTALL_STOCK} sort ${CONF}`);
    await host.sh(`
      install -d /srv/shop /etc/pcp/json; ${serve('fig', 'plum')}
      echo '{"metrics": [{"name": "tills", "pointer": "/tills", "type": "array", "index": "/id",
        "metrics": [{"name": "queue", "pointer": "/queue", "type": "integer"}]}]}' >/srv/shop/metadata.json
      echo '{"directory_list": ["/srv/shop"], "trusted_directory_list": []}' >/etc/pcp/json/config.json
      cd $PCP_PMDAS_DIR/openmetrics/config.d; rm -f ./*; echo file:///srv/fruit.txt >fruit.url
      for agent in dm json openmetrics; do '${release}/Install' $agent; done
      printf 'exclude scratch*\\nkeep vg0-*\\n' >>/etc/pcp/pcp-dmstats.conf`);
    await vi.waitUntil(async () => (await instances())?.length === 4, 20_000);
    // Now the numbers are not those that a new start would give.
    await host.sh(serve('apple', 'plum'));
    await vi.waitUntil(async () => /(apple.*){2}/.test(String(await instances())), 20_000);
    numbered = await instances();
    configuration = await host.sh(`${record('before')} tail ${CONFIGURATION}`);
  }, 180_000);

  test('is warned of the line that PCP 7 deletes, and told what to type once it is gone', async () => {
    expect(await doctor()).toMatch(/warning +an upgrade to PCP 7 would delete the json .*\n.* install json\n/);
    const { stdout } = await host.run(
      `sed /pmdajson/d ${CONF} >/out/conf; PCP_PMCDCONF_PATH=/out/conf node dist/cli/main.js doctor`,
    );
    expect(stdout).toMatch(/problem +the json agent is installed, but its line is gone.*\n.* install json\n/);
  });

  test('keeps its launchers and lines when the upgrade fails', async () => {
    const state = `cat ${CONF}; md5sum ${HOME}/pmdas/*/pmda*`;
    const before = await host.sh(state);
    const failed = await host.run(`
      mount --bind /bin/false $PCP_BINADM_DIR/pmnsadd; ${INSTALL}; umount $PCP_BINADM_DIR/pmnsadd`);
    expect(failed.stderr).toContain('the changes were undone');
    expect(await host.sh(state)).toBe(before);
    await expect.poll(instances, { timeout: 20_000 }).toEqual(numbered);
  });

  test('has every agent upgraded by one Install, with its configuration and instance numbers', async () => {
    await host.sh(`${INSTALL}; sed -i /pmdajson/d ${CONF}; ${restart('json', 137)} ${restart('openmetrics', 144)}`);
    await expect.poll(instances, { timeout: 20_000 }).toEqual(numbered);
    expect(await host.sh(`tail ${CONFIGURATION}`)).toBe(configuration);
    const said = await doctor();
    expect(said).toMatch(/dm agent answers[^]*line \d+: "keep vg0-\*"[^]*ok +the json agent runs\nok +the openmetrics/);
    expect(await host.sh(`ls ${HOME}/pmdas/json`)).not.toContain('pmdajson');
  });

  test('merges its archives with later ones, and loses no value', async () => {
    await host.sh(`${record('after')} cd /out; $PCP_BINADM_DIR/pmlogextract before after merged`);
    const [before, after] = [await values('before'), await values('after')];
    expect(before.length).toBeGreaterThanOrEqual(4);
    expect(new Set(after)).toEqual(new Set(before));
    expect(await values('merged')).toEqual([...before, ...after]);
  });

  test('gets its stock agent back from Remove, by the receipts of the release', async () => {
    expect(await host.sh('pcp dmstats remove')).toContain('The stock dm agent is back.');
    // pmdaproc.sh sorts the file whenever it adds an agent.
    expect(await host.sh(`sort ${CONF}`)).toBe(stockConf);
  });
});
