import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { Options } from '../../../src/reports/options/options.js';
import { Source } from '../../../src/reports/source/source.js';
import { agent } from '../../pmda/sample/agent.js';
import { hosted, PrivatePmcd, runProgram } from '../../private-pmcd.js';

const METRIC = 'sample.shelf.letters';
const pmcd = new PrivatePmcd([hosted(agent, join(import.meta.dirname, '../../pmda/sample/main.ts'))]);

beforeAll(async () => {
  writeFileSync(join(pmcd.folder, 'var/scenario.json'), JSON.stringify({ shelves: ['aa'] }));
  await pmcd.start();
});
afterAll(() => pmcd.remove());

// Version 3, which PCP 7 writes by default, has times in nanoseconds.
test.each(['2', '3'])('finds the labels of the first record in an archive of version %s', async (version) => {
  const archive = join(pmcd.folder, `version${version}`);
  const args = ['-h', pmcd.host, '-V', version, '-s', '2', '-T', '20', '-l', `${archive}.log`, archive];
  const logger = await runProgram('pmlogger', args, pmcd.env, `log mandatory on 50 msec { ${METRIC} }\n`);
  expect(logger.status, logger.stderr).toBe(0);

  const source = new Source(new Options(new Map()), archive);
  const times: number[] = [];
  for await (const samples of source.samples([METRIC], { step: 0 })) times.push(...samples.map(({ time }) => time));
  const labels = source.instanceLabels(METRIC, times[0]);
  source.close();
  expect(labels).toEqual(['{"first":"a"}']);
});
