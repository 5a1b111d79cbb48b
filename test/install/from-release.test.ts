import { beforeAll, describe, expect, test, vi } from 'vitest';
import { hasReleases, releaseCheckout, RELEASES } from '../release-checkout.js';
import { CONF, hasNoContainer, HOME, INSTALL, INSTALL_STOCK, restart, useContainer } from './container.js';

const GAUGE = 'openmetrics.fruit.crates_count';
const METRICS = `json.shop.tills.queue ${GAUGE}`;
const OWN_AGENT = `import { family, gauge, serve } from "pcp-dmstats/pmda";
  serve({ name: "mine", domain: 402, user: "pcp", families: [family({ metrics: { "mine.one": gauge(0, "none", "One", () => 1) } })] });`;
const CONFIGURATION = '/etc/pcp/pcp-dmstats.conf /etc/pcp/json/config.json $PCP_PMDAS_DIR/openmetrics/config.d/*';

/** Both sources list these names, each with its length as its value. */
function serve(...names: string[]) {
  const tills = names.map((id) => ({ id, queue: id.length }));
  return `echo '${JSON.stringify({ tills })}' >/srv/shop/data.json
    echo '# TYPE crates_count gauge\n${names.map((name) => `crates_count{kind="${name}"} ${name.length}`).join('\n')}' >/srv/fruit.txt;`;
}

function record(archive: string) {
  return `echo 'log mandatory on 100 msec { ${METRICS} dmstats.control.debug }' >/out/logger
    $PCP_BINADM_DIR/pmlogger -c /out/logger -s 2 -l /out/logger.log /out/${archive};`;
}

describe.skipIf(hasNoContainer || !hasReleases).each(RELEASES)(
  'a host that installed %s',
  { timeout: 120_000 },
  (commit) => {
    let release: string;
    // Before the container, whose view of the host's files is fixed when it starts.
    beforeAll(async () => void (release = await releaseCheckout(commit)), 900_000);
    const host = useContainer();
    const instances = async () => (await host.run(`pminfo -f ${METRICS}`)).stdout.match(/inst .*/g)?.sort();
    const doctor = async () => (await host.run('node dist/cli/main.js doctor')).stdout;
    const values = async (archive: string) =>
      (await host.sh(`pmdumplog /out/${archive} ${METRICS}`)).match(/inst \[.*/g) ?? [];
    const semantics = async (source = '') =>
      /Semantics: (\w+)/.exec(await host.sh(`pminfo -d ${source} ${GAUGE}`))?.[1];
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
      install -d /srv/mine; echo {} >/srv/mine/package.json; echo '${OWN_AGENT}' >/srv/mine/agent.mjs; install -m 600 /dev/null /srv/mine/secret
      for agent in dm json openmetrics /srv/mine/agent.mjs; do '${release}/Install' $agent; done
      printf 'exclude scratch*\\nkeep vg0-*\\n' >>/etc/pcp/pcp-dmstats.conf`);
      await vi.waitUntil(async () => (await instances())?.length === 4, 20_000);
      // Now the numbers are not those that a new start would give.
      await host.sh(serve('apple', 'plum'));
      await vi.waitUntil(async () => /(apple.*){2}/.test(String(await instances())), 20_000);
      numbered = await instances();
      configuration = await host.sh(`${record('before')} tail ${CONFIGURATION}`);
    }, 180_000);

    test.skipIf(commit !== RELEASES[0])(
      'is warned of the line that PCP 7 deletes, and told what to type once it is gone',
      async () => {
        expect(await doctor()).toMatch(/warning +an upgrade to PCP 7 would delete the json .*\n.* install json\n/);
        const { stdout } = await host.run(
          `sed /pmdajson/d ${CONF} >/out/conf; PCP_PMCDCONF_PATH=/out/conf node dist/cli/main.js doctor`,
        );
        expect(stdout).toMatch(/problem +the json agent is installed, but its line is gone.*\n.* install json\n/);
      },
    );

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
      expect(await semantics()).toBe('counter');
      await host.sh(`${INSTALL}; sed -i /pmdajson/d ${CONF}; ${restart('json', 137)} ${restart('openmetrics', 144)}`);
      await expect.poll(instances, { timeout: 20_000 }).toEqual(numbered);
      expect(await host.sh(`tail ${CONFIGURATION}`)).toBe(configuration);
      const said = await doctor();
      expect(said).toMatch(
        /dm agent answers[^]*line \d+: "keep vg0-\*"[^]*ok +the json agent runs\n.*\nok +the openmetrics/,
      );
      expect(await host.sh(`ls ${HOME}/pmdas/json`)).not.toContain('pmdajson');
    });

    test("has its own agent's files closed to other users", async () => {
      const canRead = (user: string) =>
        `setpriv --reuid ${user} --regid $(id -g ${user}) --clear-groups test -r ${HOME}/pmdas/mine/program/secret`;
      expect(
        await host.sh(`${canRead('pcp')} && ! ${canRead('nobody')} && { ${restart('mine', 402)} } && echo closed`),
      ).toBe('closed\n');
      await expect
        .poll(async () => (await host.run('pmprobe -v mine.one')).stdout, { timeout: 20_000 })
        .toBe('mine.one 1 1\n');
    });

    test('merges its archives with later ones, in which a gauge is no counter, and loses no value', async () => {
      // As pmlogger_daily does.
      await host.sh(`${record('after')} cd /out
      for archive in before after; do $PCP_BINADM_DIR/pmlogrewrite -iq -c $PCP_VAR_DIR/config/pmlogrewrite $archive; done
      $PCP_BINADM_DIR/pmlogextract before after merged`);
      expect([await semantics(), await semantics('-a /out/merged')]).toEqual(['instant', 'instant']);
      const [before, after] = [await values('before'), await values('after')];
      expect(before.length).toBeGreaterThanOrEqual(4);
      expect(new Set(after)).toEqual(new Set(before));
      expect(await values('merged')).toEqual([...before, ...after]);
    });

    test('gets its stock agent back from Remove, by the receipts of the release', async () => {
      expect(await host.sh('pcp dmstats remove mine; pcp dmstats remove')).toContain('The stock dm agent is back.');
      // pmdaproc.sh sorts the file whenever it adds an agent.
      expect(await host.sh(`sort ${CONF}`)).toBe(stockConf);
    });
  },
);
