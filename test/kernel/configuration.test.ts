import { afterEach, expect, test } from 'vitest';
import { asPrinted, repair, stepsFor } from '../advice/forms.js';
import { read, region, removeAllDevices, zero } from './devices.js';
import { guest } from './guest.js';
import { agentLog, metricAfter, restartAgent } from './pcp.js';

const FILE = '/etc/pcp/pcp-dmstats.conf';
const SOON = { timeout: 30_000, interval: 300 };
const configure = (text: string) => `printf '${text}' >${FILE};`;
const regionsOn = async (name: string) =>
  (await guest.sh(`dmsetup message ${name} 0 @stats_list`)).split('\n').filter(Boolean);
const doctor = (script = '') =>
  guest.run(`${script} setpriv --reuid nobody --regid nogroup --clear-groups pcp dmstats doctor`);

afterEach(async () => {
  await guest.sh(`cp config/pcp-dmstats.conf ${FILE}`);
  await removeAllDevices();
});

test('keeps a region of its own as devices appear, grow and lose it, and deletes no other', async () => {
  await guest.sh(
    zero('k-early') +
      region('k-early') +
      zero('k-left') +
      configure('leave *-left\\nkeep k-* bounds=1ms,60s areas=2\\n'),
  );
  const own = (id: number, sectors: number) =>
    `${id}: 0+${sectors} ${sectors / 2} pcp-dmstats - precise_timestamps histogram:1000000,60000000000`;
  await expect.poll(() => regionsOn('k-early'), SOON).toEqual(['0: 0+2048 2048 - -', own(1, 2048)]);

  await guest.sh(zero('k-late'));
  await expect.poll(() => regionsOn('k-late'), SOON).toEqual([own(0, 2048)]);
  const cleared = `dmstats create k-late; ${read('k-late', { count: 5 })} dmstats report k-late`;
  expect(await metricAfter(cleared, 'dmstats.read')).toEqual({ 'k-early': '0', 'k-late': '5' });

  await guest.sh(
    `dmstats delete --allregions k-late; dmsetup reload k-late --table '0 4096 zero'; dmsetup resume k-late`,
  );
  await expect.poll(() => regionsOn('k-late'), SOON).toEqual([own(1, 4096)]);
  await metricAfter('dmsetup message k-late 0 @stats_delete 1', 'dmstats.read');
  await expect.poll(() => regionsOn('k-late'), SOON).toEqual([own(0, 4096)]);

  expect(await regionsOn('k-left')).toEqual([]);
  await guest.sh(`rm ${FILE}`);
  await expect.poll(() => regionsOn('k-early'), SOON).toEqual(['0: 0+2048 2048 - -']);
});

test('reports a mistake with its line, and holds to the last good file even across a restart', async () => {
  await guest.sh(
    zero('c-in') + zero('c-out') + region('c-out') + configure('include c-in\\nexclude c-*\\nkeep * bounds=none\\n'),
  );
  await expect.poll(() => metricAfter('', 'dmstats.read'), SOON).toEqual({ 'c-in': '0' });
  await guest.sh(configure('include *\\n\\nkeep * areas=many\\n'));
  await expect.poll(agentLog, SOON).toContain(`${FILE}: line 3: areas is "many"`);
  expect(await doctor()).toMatchObject({ status: 1, stdout: expect.stringContaining('line 3: areas is "many"') });

  await restartAgent('dmsetup message c-in 0 @stats_delete 0');
  await expect.poll(() => metricAfter('', 'dmstats.read'), SOON).toEqual({ 'c-in': '0' });
});

test('has the doctor lead from no regions to full coverage', async () => {
  const [keep] = stepsFor((await doctor(zero('d-one') + zero('d-two'))).stdout, /problem +no device has a statistics/);
  const { stdout } = await doctor(region('d-one', '0+512 /1'));
  expect(stepsFor(stdout, /no statistics region on d-two/)).toEqual([keep]);
  expect(stepsFor(stdout, /only part of d-one \(25%\)/)).toEqual([keep]);
  await guest.sh(asPrinted(repair('pcp dmstats install --keep'), keep), { timeoutSeconds: 600 });
  await expect.poll(doctor, SOON).toMatchObject({ status: 0, stdout: expect.stringMatching(/^(ok .*\n){6}$/) });
  expect(await regionsOn('d-two')).toEqual([
    expect.stringMatching(/ pcp-dmstats - precise_timestamps histogram:100000,/),
  ]);
  expect(await metricAfter(read('d-two', { count: 3 }), 'dmstats.read')).toEqual({ 'd-one': '0', 'd-two': '3' });
});

test('has the doctor find a dead agent, a missing one and a pmcd that does not answer', async () => {
  const launcher = '$PCP_PMDAS_DIR/pcp-dmstats/pmdas/dm/pmdadm';
  // Without its launcher, pmcd cannot bring the agent back before the doctor has looked.
  await guest.sh(`chmod -x ${launcher}`);
  await restartAgent(`pcp dmstats doctor >/out/dead || true; chmod +x ${launcher}`);
  const dead = await guest.sh('cat /out/dead');
  expect(dead).toMatch(/problem +the dm agent is dead.*\n +try: sudo pkill -HUP -x pmcd/);

  const { stdout } = await doctor('export PCP_PMCDCONF_PATH=/dev/null PMCD_SOCKET=/run/absent PMCD_PORT=1;');
  expect(stdout).toMatch(/problem +pmcd does not answer[^]*problem +the dm agent is not installed/);
});
