import fc from 'fast-check';
import { expect, test } from 'vitest';
import { waitRequestIn } from '../../src/lvm/autoextend/dmeventd.js';
import { filterFor, passesFilter } from '../../src/lvm/scan/filter.js';
import { parseSettings } from '../../src/lvm/settings.js';
import { mutated } from '../mutated.js';

const TEXT = `devices {
\thints="all"
\tuse_devicesfile=1
\tdevicesfile="system.devices"
\tfilter=["a|^/dev/sd\\\\w$|","r|.*|"]
\tglobal_filter="a|.*|"
\tscan_lvs=0
}
activation {
\tsnapshot_autoextend_threshold=100
\tsnapshot_autoextend_percent=20
\tthin_pool_autoextend_threshold=10
\tthin_pool_autoextend_percent=30
}
`;

test("reads lvmconfig's output, and takes a threshold below 50 as LVM does", () => {
  expect(parseSettings(TEXT)).toEqual({
    hasNoLocking: true,
    resizesCachedPools: true,
    usesHints: true,
    scansVolumes: false,
    devicesFile: 'system.devices',
    filter: ['a|^/dev/sd\\w$|', 'r|.*|'],
    policies: { 'thin-pool': { threshold: 50, percent: 30 }, snapshot: { threshold: 100, percent: 20 } },
  });
});

test('damaged settings give a policy within bounds, or none', () => {
  fc.assert(
    fc.property(mutated(TEXT), (text) =>
      Object.values(parseSettings(text).policies).every(
        (policy) => !policy || (policy.threshold >= 50 && policy.threshold <= 100 && policy.percent >= 0),
      ),
    ),
  );
});

test('the first rule that matches a path decides, and one accepted path is enough', () => {
  const rules = ['r|sdb|', 'a|by-id/wwn|', 'r|^/dev/sd|'];
  const paths = [['/dev/sda'], ['/dev/sdb', '/dev/disk/by-id/wwn-1'], ['/dev/vda']];
  expect(paths.map((each) => passesFilter(rules, each))).toEqual([false, true, true]);
});

test('our filter lets through the chosen devices and no others', () => {
  const node = fc.stringMatching(/^(sd[a-c]{1,2}\d?|dm-\d{1,2}|cciss\/c0d\d)$/);
  fc.assert(
    fc.property(fc.array(node), node, (nodes, other) => {
      const devices = nodes.map((each) => ({ node: each, number: '0:0', kilobytes: '1' }));
      const { globalFilter } = parseSettings(filterFor(devices, parseSettings(TEXT)));
      expect(passesFilter(globalFilter, [`/dev/${other}`])).toBe(nodes.includes(other));
    }),
  );
});

test("knows a thread's wait for a device from its other calls", () => {
  const lines = [
    '16 0x7 0xc138fd08 0x7f10 0x0',
    '16 0x7 0xffffffffc138fd08 0x20 0x0',
    '16 0x7 0xc138fd0c 0x1 0x0',
    'running',
  ];
  expect(lines.map(waitRequestIn)).toEqual([0x7f10n, 0x20n, undefined, undefined]);
});
