import { beforeAll, describe, expect, test } from 'vitest';
import { CONF, hasNoContainer, HOME, INSTALL, INSTALL_STOCK, useContainer } from '../container.js';

// INSTALL_STEPS=all injects a failure at every step, which takes many minutes. Any other value is a pattern for their names.
const CHOICE = process.env.INSTALL_STEPS;
const TIMEOUT = CHOICE ? 7_200_000 : 240_000;

type Failure = 'fails' | 'is-killed' | 'is-killed-alone';

/** Makes a step of each program with which PCP's scripts change a file or signal pmcd. */
const WATCH_TOOLS = `
  cp test/install/rollback/step /out/step
  PATH=$PATH:$PCP_BINADM_DIR
  for tool in sort cat cp mv chown pmnsdel pmnsmerge pmlock pmsignal; do
    path=$(readlink -f $(command -v $tool)); mkdir -p /opt/real; /usr/bin/install $path /opt/real/$tool; rm $path
    printf '#!/bin/sh\\n[ ! -e /run/fault ] || /out/step "%s $*" || exit 1\\nexec /opt/real/%s "$@"\\n' $tool $tool |
      install /dev/stdin $path
  done`;

// Without what the agents themselves write as they run.
const FILES = `
  find /etc/pcp /var/lib/pcp /usr/lib/pcp/bin /usr/local/bin /usr/local/share \\
    -regex '/var/lib/pcp/\\(tmp\\|pmcd\\|config/dm\\|config/pmda\\)' -prune -o \\
    -type f -printf '%p %m\\n' \\( -path '*dmstats*' -o -path '/etc/pcp/pmcd/*' \\) ! -path '*/program-*' \\
      ! -name 'help.*' -exec md5sum {} + -o ! -type f -printf '%p %y %l\\n' | sort`;
const SERVED = `pminfo -m | sort | md5sum; pminfo -f pmcd.agent.status; pminfo -d dmstats.in_progress`;

describe.skipIf(hasNoContainer)('Install', { timeout: TIMEOUT }, () => {
  const host = useContainer();
  const state = async () => (await host.run(`${FILES}; ${SERVED}`)).stdout.split('\n');
  const anyCopy = (lines: string[]) => lines.map((line) => line.replace(/program-\w+/, 'program-')).sort();
  const installWithFailure = (fault: Failure, at: number) =>
    host.run(`
      : >/run/steps; echo ${fault} ${at} >/run/fault
      setsid --wait ${INSTALL.replace('node', 'node --require ./test/install/rollback/inject-failure.cjs')} 2>&1
      status=$?; [ ! -e /run/fault ] || { rm /run/fault; echo not injected; }; exit $status`);

  /** Runs an Install to its end, to learn its steps. */
  async function stepsOfInstall() {
    expect(await installWithFailure('fails', 0)).toMatchObject({ status: 0 });
    return (await host.sh('cat /run/steps')).trimEnd().split('\n');
  }

  function chosen(steps: string[], usual: RegExp[]) {
    // One group or rule stands for the dozens that are written after it.
    const kinds = steps.map((name, index) => /^\w+ .*\/pm(log|ie)conf\/.*\//.exec(name)?.[0] ?? index);
    const all = steps
      .map((name, index) => ({ name: `step ${index + 1}, ${name}`, at: index + 1 }))
      .filter((_, index) => kinds.indexOf(kinds[index]) === index);
    if (CHOICE) return all.filter(({ name }) => CHOICE === 'all' || new RegExp(CHOICE).test(name));
    return usual.map((pattern) => all.find(({ name }) => pattern.test(name)) ?? expect.fail(`no step ${pattern}`));
  }

  let steps: string[];
  let stock: string[];
  let installed: string[];
  let removed: string[];

  /** Remove leaves the configuration, which a first Install must not find. */
  async function backToStock(step: string) {
    await host.sh('./Remove');
    expect(await state(), `Remove after ${step}`).toEqual(removed);
    const paths = (lines: string[]) => lines.flatMap((line) => /^\/\S+/.exec(line)?.[0] ?? []);
    const before = new Set(paths(stock));
    const left = paths(removed).filter((path) => !before.has(path));
    await host.sh(`rm -rf ${left.join(' ')}`);
  }

  beforeAll(async () => {
    await host.sh(INSTALL_STOCK + WATCH_TOOLS);
    stock = await state();
    steps = await stepsOfInstall();
    installed = anyCopy(await state());
    await host.sh('./Remove');
    removed = await state();
    await backToStock('no fault');
    expect(stock.join('\n')).toContain('Semantics: counter');
    expect(installed.join('\n')).toContain('Semantics: instant');
    if (CHOICE) console.log(`${steps.length} steps`);
  }, 120_000);

  test('that fails over the stock agent leaves the host as it was', async () => {
    for (const { name, at } of chosen(steps, [/rename.*receipt/, /cat .*pmcd.access/])) {
      const { status, stdout } = await installWithFailure('fails', at);
      expect.soft(stdout, name).not.toContain('not injected');
      // pmdaproc.sh ignores some failures, and the clean-up runs after the agent is installed.
      if (status === 0 || stdout.includes('is installed and answers')) {
        if (status !== 0) await host.sh(INSTALL);
        expect.soft(anyCopy(await state()), name).toEqual(installed);
        await backToStock(name);
      } else expect(await state(), `${name}: ${stdout}`).toEqual(stock);
    }
  });

  test.each<[Failure, RegExp[]]>([
    ['is-killed', [/rename.*pmlogconf/, /pmnsmerge/, /sort -n -k2/]],
    ['is-killed-alone', [/cp .*pmcd.conf.save/]],
  ])('that %s is repaired by a second Install, and Remove still brings back the stock agent', async (fault, usual) => {
    for (const { name, at } of chosen(steps, usual)) {
      // Outside a tool, the two kills are the same.
      if (fault === 'is-killed-alone' && /Sync |spawn /.test(name)) continue;
      expect.soft((await installWithFailure(fault, at)).stdout, name).not.toContain('not injected');
      const second = await host.run(INSTALL, { timeoutSeconds: 60 });
      expect(second, name).toMatchObject({ status: 0 });
      expect.soft(anyCopy(await state()), name).toEqual(installed);
      await backToStock(name);
    }
  });

  test('that fails over an earlier installation restores it, and is repaired after being killed', async () => {
    await host.sh(INSTALL);
    for (const { name, at } of chosen(await stepsOfInstall(), [/spawn .*register/])) {
      const before = await state();
      const { status, stdout } = await installWithFailure('fails', at);
      if (status !== 0 && !stdout.includes('is installed and answers')) expect(await state(), name).toEqual(before);
      else await host.sh(INSTALL);
      await installWithFailure('is-killed', at);
      if (/spawn .*register/.test(name)) {
        expect((await host.run(`${HOME}/pcp-dmstats doctor`)).stdout).toContain('Install has not finished');
      }
      await host.sh(INSTALL);
      expect.soft(anyCopy(await state()), name).toEqual(installed);
    }
    await backToStock('all');
    expect(await host.sh(`cat ${CONF}`)).toContain('[access]');
  });
});
