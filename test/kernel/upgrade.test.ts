import { afterAll, beforeAll, expect, test } from 'vitest';
import { asPrinted, repair, stepsFor } from '../advice/forms.js';
import { hasReleases, releaseCheckout, RELEASES } from '../release-checkout.js';
import { read, region, removeAllDevices, zero } from './devices.js';
import { guest } from './guest.js';
import { fetchAfter, metricAfter, restartAgent } from './pcp.js';

// What needs no device-mapper is tested in test/install.

const CONFIGURATION = '/etc/pcp/pcp-dmstats.conf';
const INSTALL = 'node dist/cli/main.js install';
const slow = { timeoutSeconds: 600 };

let releases: string[];
beforeAll(async () => void (releases = await Promise.all((hasReleases ? RELEASES : []).map(releaseCheckout))), 900_000);
afterAll(async () => {
  await guest.sh(`sed -i '/^exclude hidden/d' ${CONFIGURATION}`);
  await guest.sh(`grep -q pcp-dmstats "$PCP_PMCDCONF_PATH" || ${INSTALL}`, slow);
  await removeAllDevices();
});

function record(archive: string) {
  return `echo 'log mandatory on 1 sec { dmstats.read }' >/tmp/upgrade.logger
    $PCP_BINADM_DIR/pmlogger -c /tmp/upgrade.logger -s 1 -l /tmp/upgrade.log /tmp/upgrade/${archive}`;
}

test("Remove deletes the agent's regions and no others", async () => {
  await guest.sh(zero('removal') + region('removal', '- /1 pcp-dmstats') + region('removal', '- /1 pcp-dmstats2'));
  await guest.sh('./Remove', slow);
  const regions = await guest.sh('dmsetup message removal 0 @stats_list; dmsetup remove removal');
  expect(regions.trim()).toBe('1: 0+2048 2048 pcp-dmstats2 -');
});

test.skipIf(!hasReleases).each(RELEASES)(
  'keeps the configuration, instance numbers and archives of %s',
  async (commit) => {
    await removeAllDevices();
    await guest.sh(
      `! grep -q pcp-dmstats "$PCP_PMCDCONF_PATH" || ./Remove; rm -rf /tmp/upgrade /tmp/upgraded.*; sed -i '/^exclude hidden/d' ${CONFIGURATION}`,
      slow,
    );
    // With numbers that the release itself gave out.
    await guest.sh(
      `rm -f $PCP_VAR_DIR/config/dm/*.instances; cd '${releases[RELEASES.indexOf(commit)]}'; ${INSTALL}`,
      slow,
    );
    await guest.sh(`echo 'exclude hidden' >>${CONFIGURATION}`);
    const devices = ['elder', 'younger', 'hidden'].map(
      (name) => `${zero(name)} ${region(name)} pminfo -f dmstats.read;`,
    );
    const before = await fetchAfter(`${devices.join('')} ${read('younger', { count: 3 })}`, 'dmstats.read');
    await guest.sh(`mkdir /tmp/upgrade; ${record('before')}; dmsetup remove elder; ${INSTALL}`, slow);
    const after = await fetchAfter(`${read('younger', { count: 2 })} ${record('after')}`, 'dmstats.read');
    const number = before['dmstats.read'].numbers.younger;
    expect(after['dmstats.read'].numbers).toEqual({ younger: number });
    const merged = await guest.sh(`cd /tmp/upgrade; $PCP_BINADM_DIR/pmlogextract before after ../upgraded
    pmdumplog ../upgraded dmstats.read`);
    expect(merged.match(/inst \[\d+ or "younger"\] value \d+/g)).toEqual(
      [3, 5].map((reads) => `inst [${number} or "younger"] value ${reads}`),
    );
  },
);

test('is root after an Install without pmdaroot, and its installed reports show a device', async () => {
  await guest.sh(`${zero('rootless')} ${region('rootless')} pminfo dmstats.read || ${INSTALL}`, slow);
  await guest.sh(`${read('rootless', { count: 3 })} kill -9 $(pgrep -x pmdaroot)`);
  await restartAgent();
  expect((await guest.run('pcp dmstats doctor')).stdout).toMatch(/problem +the agent is not root.*\n.*pmcd restart/);
  expect(await guest.sh(`${INSTALL} 2>&1`, slow)).toContain('pmcd must restart');
  expect(await guest.sh('pcp dmstats iostat -x region -s 1 -t 0.1')).toMatch(/^rootless:0 /m);
  expect(await guest.sh('pcp dmstats capacity --format html -t 0.1')).toContain('>rootless</td>');
});

test('has the doctor bring back a stopped pmcd and a missing device-mapper', async () => {
  await removeAllDevices();
  const said = await guest.sh(`service pmcd stop >&2; pkill -x dmeventd || true
    for try in {1..20}; do
      modprobe -r $(awk '/^dm_/ && !$3 { print $1 }' /proc/modules) || sleep 1; grep -q ^dm_ /proc/modules || break
    done; pcp dmstats doctor || true`);
  const [[start], [load]] = [stepsFor(said, /pmcd does not answer/), stepsFor(said, /no device-mapper loaded/)];
  await guest.sh(
    `${asPrinted(repair('modprobe dm-mod'), load)}; ${asPrinted(repair('service pmcd restart'), start)}`,
    slow,
  );
  await guest.sh(`modprobe dm-zero; ${zero('revived') + region('revived') + read('revived', { count: 2 })}`);
  await expect.poll(() => metricAfter('', 'dmstats.read'), { timeout: 60_000 }).toEqual({ revived: '2' });
});
