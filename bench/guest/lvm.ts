import { setTimeout as sleep } from 'node:timers/promises';
import type { Guest } from '../../scripts/guest/guest.js';
import { unpackPackages } from '../../scripts/guest/packages.js';
import { emptyFetch, type BenchGuest } from './bench-guest.js';
import { median, table } from '../table.js';

const VOLUMES = 1000;
const ROUNDS = 5;
const FETCH = 'fetch:dmlvm.lv.size_bytes,dmlvm.lv.active';
const BARE = 'lvm fullreport --readonly --nolocking --reportformat json';
/** Longer than the agent waits after a slow report before it takes another. */
const REST_MS = 3500;

// A thousand runs of lvcreate would each rewrite the metadata, so the volumes are written into a backup of it.
const MAKE_VOLUMES = `
  echo 'devices { use_devicesfile = 0 } backup { backup = 0 archive = 0 }' >/etc/lvm/lvm.conf
  truncate -s 2G /run/pv; vgcreate -s 1M --metadatasize 16M many $(losetup -f --show /run/pv); rm /run/pv
  vgcfgbackup -f /run/many many
  { sed '/^}$/,$d' /run/many; echo 'logical_volumes {'
    for ((i = 0; i < ${VOLUMES}; i++)); do
      printf 'lv%d { id = "%032d" status = ["READ", "WRITE", "VISIBLE"] segment_count = 1\\n' $i $i
      printf 'segment1 { start_extent = 0 extent_count = 1 type = "striped" stripe_count = 1 stripes = ["pv0", %d] } }\\n' $i
    done; echo '} }'
  } >/run/many.new
  vgcfgrestore -f /run/many.new many; rm /run/many{,.new}`;

// Clock ticks of 10 ms, of the agent and of the processes that it has waited for.
const AGENT_MS = `awk '{ print ($14 + $15) * 10, ($16 + $17) * 10 }' /proc/$agent/stat`;

/** Makes the agent take a new report, as after any LVM command. Returns the CPU time of the agent and of its lvm. */
async function timeReport(bench: BenchGuest): Promise<[agentMs: number, lvmMs: number]> {
  await sleep(REST_MS);
  const output = await bench.sh(`
    ${AGENT_MS}; touch /run/lock/lvm
    for try in {1..60}; do pminfo -f dmlvm.report.silent_seconds | grep -q 'value 0$' && break; sleep 1; done
    ${AGENT_MS}`);
  const [agent, lvm, agentAfter, lvmAfter] = output.trim().split(/\s+/).map(Number);
  return [agentAfter! - agent!, lvmAfter! - lvm!];
}

async function timeBare(bench: BenchGuest): Promise<number> {
  const [user, system] = (await bench.sh(`TIMEFORMAT='%U %S'; { time ${BARE} &>/dev/null; } 2>&1`)).split(' ');
  return (Number(user) + Number(system)) * 1000;
}

export async function benchLvm(bench: BenchGuest, guest: Guest): Promise<void> {
  await unpackPackages(guest, ['lvm2']);
  await bench.sh(MAKE_VOLUMES);
  const megabytes = await bench.residentMegabytes();
  await timeReport(bench);
  const rounds: [bare: number, agent: number, lvm: number][] = [];
  while (rounds.length < ROUNDS) rounds.push([await timeBare(bench), ...(await timeReport(bench))]);
  const [bare, agent, lvm] = [0, 1, 2].map((column) => median(rounds.map((round) => round[column]!)));
  const columns = ['Volumes', 'Bare lvm, ms', "The agent's lvm, ms", 'Agent, ms', 'Both / bare', 'Added memory, MB'];
  const added = (await bench.residentMegabytes()) - megabytes;
  table("CPU time of one of LVM's reports", ...columns)(VOLUMES, bare!, lvm!, agent!, (agent! + lvm!) / bare!, added);

  const [empty, fetch] = await bench.time(61, 61, [emptyFetch([2, VOLUMES]), VOLUMES * 2], [FETCH, VOLUMES * 2]);
  const row = table('A fetch of dmlvm.lv', 'Volumes', 'Empty agent, ms', 'Agent, ms', 'Agent / bare lvm');
  row(VOLUMES, empty, fetch, fetch / bare!);
}
