import { resolve } from 'node:path';
import { describe, expect, test } from 'vitest';
import { asPrinted, repair, stepsFor } from '../advice/forms.js';
import { CONF, hasNoContainer, HOME, INSTALL, restart, useContainer } from './container.js';

const LIBRARIES = resolve(process.execPath, '../../lib');

describe.skipIf(hasNoContainer)('an installed agent', { timeout: 120_000 }, () => {
  const host = useContainer();
  // The tests' own node may be on the PATH too, and the doctor's remedy would pin that one.
  const doctor = async (command = `PATH=/usr/local/bin:/usr/bin:/bin ${HOME}/pcp-dmstats`) =>
    (await host.run(`${command} doctor 2>&1`)).stdout;
  const answers = async () => (await host.run('pminfo -d dmstats.in_progress')).stdout.includes('Semantics');
  const nodeOf = (agent: string) => host.sh(`readlink /proc/$(pgrep -f '^${HOME}/pmdas/${agent}/')/exe`);
  const log = (agent: string) => host.sh(`cat /var/log/pcp/pmcd/${agent}.log`);
  const restartBoth = restart('dm', 129) + restart('json', 137);

  test('runs on a node that has been moved, and one Install pins the new one for all', async () => {
    await host.sh(`
      install -d -m 755 -o 0 /opt/first /usr/local /usr/local/bin; install '${process.execPath}' /opt/first/node
      # conda-forge's node finds its libraries in ../lib.
      for folder in /opt/lib /usr/local/lib; do
        if compgen -G '${LIBRARIES}/libnode.so*'; then mkdir -p $folder; cp -sf '${LIBRARIES}'/*.so* $folder; fi
      done
      rm -f /usr/bin/node /usr/local/bin/node
      for agent in dm json; do /opt/first/${INSTALL} $agent; done
      mv /opt/first/node /usr/local/bin/node; ${restartBoth}`);
    expect(await answers()).toBe(true);
    expect(await nodeOf('json')).toBe('/usr/local/bin/node\n');
    const said = await doctor();
    expect(said).toMatch(/warning +the json agent's \/opt\/first\/node is gone.* starts with \/usr\/local\/bin\/node/);
    await host.sh(asPrinted(repair('PATH PATH install AGENT'), stepsFor(said, /warning +the dm agent's/)[0]));
    expect(await answers()).toBe(true);
    expect(await doctor()).not.toContain('warning');
  });

  test('leaves out only the flag that an upgraded node refuses', async () => {
    await host.sh(`
      mv /usr/local/bin/node /opt/first/node
      printf '%s\\n' '#!/bin/bash' '[[ $* != *--optimize-for-size* ]] || exit 9' 'exec /opt/first/node "$@"' |
        install /dev/stdin /usr/local/bin/node
      ${restart('dm', 129)}`);
    expect(await answers()).toBe(true);
    const line = await host.sh("pgrep -af '^/opt/first/node'");
    await host.sh(`kill -9 ${parseInt(line)}`);
    expect(line).toContain('--max-semi-space-size=1');
    expect(line).not.toContain('optimize-for-size');
  });

  test("runs neither an old node nor a user's, and says what to type in its log and in doctor", async () => {
    await host.sh(`
      printf '#!/bin/sh\\necho v18.19.0\\n' >/usr/local/bin/node
      chown 65534 /opt/first; ln -s /opt/first/node /usr/bin/node; ${restartBoth}`);
    expect(await answers()).toBe(false);
    const line = /^pmdadm: \/usr\/local\/bin\/node is gone or older than Node 20: install .* run "(.*)"\n$/;
    const logged = await log('dm');
    expect(logged).toMatch(line);
    expect(await doctor()).toMatch(/problem +the dm agent's \S+ is gone or older .*\n +try: sudo .* install dm\n/);

    await host.sh('rm /usr/bin/node');
    const bare = `PATH=/usr/bin:/bin ${HOME}/pcp-dmstats`;
    expect(await doctor(bare)).toBe(logged.replace('pmdadm', 'pcp-dmstats'));
    expect((await host.run(`${bare} check`)).status).toBe(3);

    await host.sh('mv /opt/first/node /usr/local/bin/node; ln -s /usr/local/bin/node /usr/bin/node');
    await host.sh(asPrinted(repair('pkill -HUP -x pmcd'), line.exec(logged)?.[1]));
    await expect.poll(answers, { timeout: 20_000 }).toBe(true);
  });

  test('says what to type when the libpcp that it was built for is gone, and that command repairs every agent', async () => {
    await host.sh(`
      find ${HOME}/program/ -name '*.node' -exec sed -i 's/libpcp\\.so\\.[0-9]/libpcp.so.1/' {} +; ${restartBoth}`);
    const line = /^pmdadm: cannot load the addon \(libpcp\.so\.1: .*\): run "(sudo \/.*\/Install)"\n$/;
    const logged = await log('dm');
    expect(logged).toMatch(line);
    expect(await log('json')).toMatch(/^pmdajson: cannot load .*\/Install json"\n$/);
    expect(await doctor()).toBe(logged.replace('pmdadm', 'pcp-dmstats'));
    expect(await doctor('node dist/cli/main.js')).toMatch(
      /problem +the dm agent cannot load its addon \(libpcp\.so\.1.*\n +try: sudo \/.*\/Install\n/,
    );
    await host.sh(asPrinted(repair('PATH AGENT'), line.exec(logged)?.[1]));
    expect(await doctor()).toMatch(/ok +the dm agent answers[^]*ok +the json agent runs/);
  });

  test('is reported dead by doctor, though it is not the dm agent', async () => {
    const launcher = `${HOME}/pmdas/json/pmda-json`;
    await host.sh(`chmod -x ${launcher}; kill -9 $(pgrep -f '^${HOME}/pmdas/json/')`);
    expect(await doctor()).toMatch(/problem +the json agent is dead/);
    await host.sh(`chmod +x ${launcher}`);
  });

  test.each(['dpkg-bak', 'rpmsave'])('keeps its sources when PCP 7 renames config.json to .%s', async (suffix) => {
    const config = '/etc/pcp/json/config.json';
    const orders = async () => (await host.run('pmprobe -v json.shop.orders')).stdout;
    await host.sh(`
      install -d /srv/shop; echo '{"n": 5}' >/srv/shop/data.json
      echo '{"metrics": [{"name": "orders", "pointer": "/n", "type": "integer"}]}' >/srv/shop/metadata.json
      echo '{"directory_list": ["/srv/shop"]}' >${config}.${suffix}; rm -f ${config} $PCP_PMDAS_DIR/json/config.json
      ${INSTALL} json; ${restart('json', 137)}`);
    await expect.poll(orders, { timeout: 20_000 }).toBe('json.shop.orders 1 5\n');
    expect(await log('json')).toContain(`there is no config.json, so ${config}.${suffix} is used`);

    const [rename] = stepsFor(await doctor(), /warning +the json agent has no config.json/);
    await host.sh(asPrinted(repair('mv PATH PATH'), rename));
    expect(await host.sh('ls /etc/pcp/json')).toBe('config.json\n');
    expect(await doctor()).not.toContain('config.json');
    expect(await orders()).toBe('json.shop.orders 1 5\n');
  });

  test('does not put back a stock agent that an upgrade of PCP has deleted', async () => {
    const stock = '/var/lib/pcp/pmdas/json/pmdajson.python';
    const said = await host.sh(`
      sed -i 's|^json.*|json 137 pipe binary python3 ${stock}|' ${CONF}
      ${INSTALL} json; rm -f ${stock}; ./Remove json`);
    expect(said).toContain(`The stock json agent is not put back: ${stock} is gone.`);
    expect(await host.sh(`cat ${CONF}`)).not.toContain('json');
  });
});
