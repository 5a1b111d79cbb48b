import { afterAll, beforeAll, expect, test } from 'vitest';
import { unpackPackages } from '../../scripts/guest/packages.js';
import { disk, removeAllDevices } from './devices.js';
import { guest } from './guest.js';
import { agentPid, instanceIn, valuesAfter } from './pcp.js';

const LUKS =
  'cryptsetup luksFormat -q --pbkdf pbkdf2 --pbkdf-force-iterations 1000 --luks2-keyslots-size 512k -d /run/key';

beforeAll(async () => {
  await unpackPackages(guest, ['cryptsetup-bin']);
  await guest.sh('modprobe -a dm-crypt xts essiv; head -c 64 /dev/urandom >/run/key');
});
afterAll(removeAllDevices);

test.each([
  ['plain', 'cryptsetup open --type plain -c aes-cbc-essiv:sha256 -s 256 -o 3 -r -d /run/key DISK plain'],
  ['luks', `${LUKS} --sector-size 512 DISK; cryptsetup open -d /run/key DISK luks`],
  [
    'wide',
    `${LUKS} --sector-size 4096 DISK; cryptsetup open -d /run/key --allow-discards --perf-no_read_workqueue DISK wide`,
  ],
])('agrees with cryptsetup status on the device %s', async (name, open) => {
  const script = disk(`${name}-disk`, 8) + open.replaceAll('DISK', `/dev/mapper/${name}-disk`);
  const values = instanceIn(await valuesAfter(script, 'dmcrypt'), 'dmcrypt', name);
  const lines = (await guest.sh(`cryptsetup status ${name}`)).matchAll(/^ +([\w ]+): +(.*?) *$/gm);
  const status = Object.fromEntries([...lines].map(([, field, value]) => [field, value]));
  // cryptsetup counts these in 512 bytes, whatever the device's sector size.
  const [offset, size] = [parseInt(status.offset) * 512, parseInt(status.size) * 512];
  expect(offset + size).toBe(8 * 2 ** 20);
  expect(values).toEqual({
    active: '1',
    type: status.type,
    cipher: status.cipher,
    keysize: `${parseInt(status.keysize)}`,
    key_location: status['key location'],
    device: status.device,
    sector_size: `${parseInt(status['sector size'])}`,
    offset: `${offset >> 10}`,
    offset_bytes: `${offset}`,
    size: `${size >> 10}`,
    size_bytes: `${size}`,
    mode: status.mode,
    flags: status.flags ?? '',
  });
});

// Prints how often the process's writable memory holds each argument.
const SEARCH_MEMORY = `
import sys
pid, needles = sys.argv[1], [needle.encode() for needle in sys.argv[2:]]
counts = [0] * len(needles)
def read(start, end):
    try:
        memory.seek(start)
        data = memory.read(end - start)
        if len(data) == end - start: return data
    except OSError:
        pass
    # Newer kernels keep a stack's guard pages inside its mapping, and those cannot be read.
    middle = (start + end) // 8192 * 4096
    return read(start, middle) + read(middle, end) if middle > start else b''
with open(f'/proc/{pid}/mem', 'rb', 0) as memory:
    for span, rights, *_ in map(str.split, open(f'/proc/{pid}/maps').readlines()):
        start, end = (int(address, 16) for address in span.split('-'))
        if rights.startswith('rw'):
            data = read(start, end)
            counts = [count + data.count(needle) for count, needle in zip(counts, needles)]
print(*counts)`;

test("leaves no part of a key in the agent's memory, values, labels or log", async () => {
  const output = await guest.sh(`
    pmstore dmstats.control.debug 1 >/dev/null
    pminfo -fl dmcrypt >/tmp/said; pminfo -f dmthin >>/tmp/said
    pmstore dmstats.control.debug 0 >/dev/null
    parts=$(dmsetup table --showkeys plain | cut -d' ' -f5 | fold -w 16)
    echo $parts | wc -w
    cat /tmp/said "$PCP_LOG_DIR/pmcd/dm.log" | grep -cF "$parts" || true
    python3 - ${await agentPid()} aes-cbc-essiv $parts <<'END'${SEARCH_MEMORY}\nEND`);
  const [parts, said, cipherInMemory, ...partsInMemory] = output.trim().split(/\s+/).map(Number);
  expect([parts, said, partsInMemory]).toEqual([4, 0, [0, 0, 0, 0]]);
  expect(cipherInMemory).toBeGreaterThan(0);
});
