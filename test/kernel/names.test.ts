import { afterAll, expect, test } from 'vitest';
import { region, removeAllDevices, zero } from './devices.js';
import { guest } from './guest.js';
import { agentLog, metricAfter } from './pcp.js';

const FILE = '/etc/pcp/pcp-dmstats.conf';

afterAll(() => guest.sh(`cp config/pcp-dmstats.conf ${FILE}`).then(removeAllDevices));

test('names a group by its alias, quoted or with a # in it', async () => {
  const regions = [0, 512, 1024, 1536].map((start) => region('n-files', `${start}+512 /1 dmstats`)).join('');
  const script = `${zero('n-files')} ${regions}
    dmstats group --alias '#ib_redo9' --regions 2-3 n-files
    dmsetup message n-files 0 '@stats_set_aux 0 DMS_GROUP="my\\ db.img":0-1#mine:7'`;
  expect(await metricAfter(script, 'dmstats.group.regions')).toEqual({ 'my/x20db.img': '2', '#ib_redo9': '2' });
});

test("takes LVM's spellings in a rule, and has the doctor name the rules that match nothing", async () => {
  await removeAllDevices();
  const devices = ['n--vg-swap', 'n--vg-home', 'n1', 'n2'].map((name) => zero(name) + region(name)).join('');
  await guest.sh(`${devices} printf 'exclude /dev/n-vg/swap,n{1,2}\\nkeep home\\nexclude a/b/c\\n' >${FILE}`);
  await expect.poll(() => metricAfter('', 'dmstats.read'), { timeout: 30_000 }).toEqual({ 'n--vg-home': '0' });
  expect(await agentLog()).toContain('line 3: "exclude a/b/c" cannot match');
  const { status, stdout } = await guest.run('pcp dmstats doctor');
  expect(stdout).toContain('line 2: "keep home" matches no device (did you mean n-vg/home?)');
  expect([status, stdout.includes('line 3: '), stdout.includes('line 1: ')]).toEqual([1, true, false]);
});
