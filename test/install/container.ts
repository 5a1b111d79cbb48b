import { afterAll, beforeAll } from 'vitest';
import { Container } from '../../scripts/container/container.js';
import { startPmcd } from '../../scripts/guest/pmcd.js';

export const HOME = '/var/lib/pcp/pmdas/pcp-dmstats';
export const CONF = '/etc/pcp/pmcd/pmcd.conf';
/** Install without its build, which the tests' own set-up has done. */
export const INSTALL = 'node dist/cli/main.js install';
export const hasNoContainer = !Container.isPossible();

/** What the stock dm agent's Install does, without its long waits. */
export const INSTALL_STOCK = `(
  cd /var/lib/pcp/pmdas/dm
  { echo '#define DM 129'; echo 'root {'; ls pmns.* | cut -d. -f2; echo '}'; cat pmns.*; } >/tmp/stock.pmns
  /usr/lib/pcp/bin/pmnsadd /tmp/stock.pmns
  sed -i "/^.access/i dm 129 pipe binary $PWD/pmdadm -d 129" ${CONF}
  kill -HUP $(cat /run/pcp/pmcd.pid)
  until pminfo -d dmstats.in_progress 2>&1 | grep -q Semantics; do sleep 0.1; done
);`;

/** Ends an agent as a reboot would, and has pmcd start it again. */
export function restart(agent: string, domain: number) {
  return `
    reloads() { pmprobe -v pmcd.sighups; }
    for pid in $(pgrep -f '^${HOME}/pmdas/${agent}/'); do
      kill -9 $pid; while grep -qs '^State:.[^Z]' /proc/$pid/status; do sleep 0.05; done
    done
    pminfo -d ${domain}.0.0 >/dev/null 2>&1 || true
    before=$(reloads); kill -HUP $(cat /run/pcp/pmcd.pid)
    while [ "$(reloads)" = "$before" ]; do sleep 0.05; done
  `;
}

/** A container with a running pmcd, for the tests of the enclosing suite. */
export function useContainer(): Pick<Container, 'run' | 'sh' | 'folder'> {
  let container: Container | undefined;
  beforeAll(async () => {
    container = await Container.start();
    await startPmcd(container);
  });
  afterAll(() => container?.stop());
  return {
    run: (...args) => container!.run(...args),
    sh: (...args) => container!.sh(...args),
    get folder() {
      return container!.folder;
    },
  };
}
