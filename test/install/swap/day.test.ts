import { beforeAll, describe, expect, test } from 'vitest';
import { hasReleases, releaseCheckout, RELEASES } from '../../release-checkout.js';
import { CONF, hasNoContainer, HOME, INSTALL, INSTALL_STOCK, useContainer } from '../container.js';

const FOLDER = '/var/log/pcp/pmlogger/guest';
const FLAG = '/var/log/pcp/pmlogger/.NeedRewrite';
const STOCK = '/var/lib/pcp/pmdas/dm';
const REMOVE = 'node dist/cli/main.js remove dm';
const AS_PCP = 'setpriv --reuid pcp --regid pcp --clear-groups';
const SAMPLES = 3;

const day = (daysAgo: number) => `$(date -d '${daysAgo} days ago' +%Y%m%d)`;
const record = (name: string) => `
  echo 'log mandatory on 50 msec { dmstats dmthin kernel.all.nprocs }' |
    ${AS_PCP} timeout 20 pmlogger -s ${SAMPLES} -l /tmp/pmlogger.log ${FOLDER}/${name};`;

describe.skipIf(hasNoContainer)('a host that pmlogger records', { timeout: 240_000 }, () => {
  let release: string;
  // Before the container, whose view of the host's files is fixed when it starts.
  beforeAll(async () => void (release = hasReleases ? await releaseCheckout(RELEASES[0]) : ''), 900_000);
  const host = useContainer();
  const samplesIn = async (archive: string) =>
    (await host.sh(`pmval -U ${archive} kernel.all.nprocs`)).match(/^[\d:.]+ +\d+ *$/gm)?.length;
  const semanticsIn = async (archive: string) =>
    /Semantics: (\w+)/.exec(await host.sh(`pminfo -d -a ${archive} dmstats.in_progress`))?.[1];
  /** Runs beside today's pmlogger, as it does each night. Returns the earlier archives that it leaves. */
  const runDaily = async () => {
    const pid = await host.sh(`
      cd ${FOLDER}; echo 'log mandatory on 1 sec { dmstats kernel.all.load }' >/tmp/today.conf
      ${AS_PCP} setsid pmlogger -c /tmp/today.conf -l /tmp/today.log %Y%m%d.%H.%M >/dev/null 2>&1 & echo $!
      until [ -s $PCP_TMP_DIR/pmlogger/$! ] && pminfo -a ${day(0)}.*.meta dmstats &>/dev/null; do sleep 0.1; done`);
    const { status } = await host.run(`${AS_PCP} $PCP_BINADM_DIR/pmlogger_daily -f -D -x never -l /tmp/daily.log`);
    // It deletes a log that is empty.
    const log = (await host.run('cat /tmp/daily.log')).stdout;
    expect([status, log.match(/.*(Error|skip).*/gi)], log).toEqual([0, null]);
    await host.sh(`
      cd ${FOLDER}; pminfo -a . -d dmstats.in_progress; pmval -U ${FOLDER} kernel.all.load
      kill ${Number(pid)}; while [ -e $PCP_TMP_DIR/pmlogger/${Number(pid)} ]; do sleep 0.1; done; rm ${day(0)}.*`);
    return (await host.sh(`cd ${FOLDER}; ls *.meta*`)).trim().split('\n');
  };

  beforeAll(() =>
    host.sh(`
      install -d -o pcp -g pcp ${FOLDER}; rm -f ${FLAG} /etc/pcp/pmlogger/control.d/*
      printf '$version=1.1\\nLOCALHOSTNAME n n PCP_ARCHIVE_DIR/LOCALHOSTNAME -c config.default\\n' >/etc/pcp/pmlogger/control
      ${INSTALL_STOCK} ${record(day(3))}`),
  );

  test('after stock and ours in one day, pmlogger_daily merges the day and the folder opens', async () => {
    await host.sh(`${record(`${day(2)}.00.10`)} touch ${STOCK}/.NeedInstall; ${INSTALL}; ${record(`${day(2)}.00.20`)}`);
    expect(
      (await host.run(`pminfo -a ${FOLDER} -f kernel.all.nprocs; pmval -U ${FOLDER} kernel.all.nprocs`)).stderr,
    ).toMatch(/semantics/i);
    expect(await runDaily()).toHaveLength(2);
    expect(await samplesIn(FOLDER)).toBe(3 * SAMPLES);
    expect(await semanticsIn(`${FOLDER}/${day(3)}`)).toBe('instant');
  });

  test('both names of the count of bins lead to one metric', async () => {
    expect(await host.sh('pminfo -m dmstats.histogram.hist_bins dmstats.histogram.hist.bins')).toBe(
      'dmstats.histogram.hist_bins PMID: 129.4.1\ndmstats.histogram.hist.bins PMID: 129.4.1\n',
    );
    expect(await host.sh('pminfo dmstats.histogram')).not.toContain('hist.');
  });

  test("a start of pmcd does not act on the stock agent's flags, even those left since", async () => {
    expect(await host.sh(`find ${STOCK} -name '.Need*'`)).toBe('');
    await host.sh(`
      touch ${STOCK}/.NeedInstall.failed; : >$PCP_LOG_DIR/NOTICES; $PCP_RC_DIR/pmcd restart
      until grep -q 'release lock' $PCP_LOG_DIR/NOTICES; do sleep 0.1; done`);
    expect(await host.sh('cat $PCP_LOG_DIR/NOTICES')).not.toContain('automated');
    expect(await host.sh(`grep ^dm ${CONF}`)).toContain(HOME);
  });

  test('Remove gives those flags back', async () => {
    expect(await host.sh(`${REMOVE} >&2; cd ${STOCK}; ls .Need*; rm .Need*`)).toBe(
      '.NeedInstall\n.NeedInstall.failed\n',
    );
  });

  test("after stock, ours and stock again, the day merges and the folder opens beside today's archive", async () => {
    await host.sh(`
      ${record(`${day(1)}.00.10`)} ${INSTALL}; ${record(`${day(1)}.00.20`)} rm ${FLAG}
      ${REMOVE}; ${record(`${day(1)}.00.30`)}`);
    expect(await runDaily()).toHaveLength(3);
    await host.sh(record(`${day(0)}.00.10`));
    expect(await samplesIn(`${FOLDER}/${day(1)}`)).toBe(3 * SAMPLES);
    expect(await samplesIn(FOLDER)).toBe(7 * SAMPLES);
    expect(await semanticsIn(`${FOLDER}/${day(2)}`)).toBe('counter');
  });

  test.skipIf(!hasReleases)('a day of stock, the first release and this one merges', async () => {
    await host.sh(`
      rm ${FOLDER}/*; ${record(`${day(1)}.00.10`)}
      node ${release}/dist/cli/main.js install; ${record(`${day(1)}.00.20`)}
      ${INSTALL}; ${record(`${day(1)}.00.30`)}`);
    expect(await runDaily()).toHaveLength(1);
    expect(await samplesIn(FOLDER)).toBe(3 * SAMPLES);
  });

  test('leaves archives as they are while a configuration asks for the alias', async () => {
    const said = await host.sh(`
      echo 'log mandatory on once {dmstats.histogram.hist.bins}' >/etc/pcp/pmlogger/mine
      timeout 20 pmlogger -c /etc/pcp/pmlogger/mine -T 0.2 -l /tmp/mine.log ${FOLDER}/mine; ${INSTALL} 2>&1`);
    expect(said).toContain('Warning: /etc/pcp/pmlogger/mine records dmstats.histogram.hist.bins');
    expect(await host.sh(`pminfo -a ${FOLDER}/mine dmstats`)).toContain('hist.bins');
  });
});
