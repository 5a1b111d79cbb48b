import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { setting } from '../../../src/pmda/index.js';
import { entry, isRoot, list, ours, JsonPmcd } from './fixture.js';

const PYTHON = '/usr/bin/python3';
const STOCK = join(setting('PCP_PMDAS_DIR'), 'json');
const SHARED = join(import.meta.dirname, '../../../../shared/data/json');
const hasShared = existsSync(SHARED);
const canRunStock =
  isRoot &&
  existsSync(join(STOCK, 'pmdajson.python')) &&
  spawnSync(PYTHON, ['-c', 'import jsonpointer, six, pcp.pmda']).status === 0;

const METADATA = {
  prefix: 'shop',
  metrics: [
    entry('title', 'string', { description: 'Its name', semantics: 'discrete' }),
    list('tills', entry('sales', 'integer', { units: 'count', semantics: 'counter' }), entry('clerk', 'string')),
    entry('largest', 'integer', { units: 'bytes' }),
    entry('load', 'double', { units: 'Kbyte/sec', semantics: 'instantaneous' }),
    entry('odd_units', 'double', { units: 'furlongs', pointer: '/a~1b/1' }),
    entry('deep.open', 'integer', { pointer: '/open' }),
    list('doors', entry('width', 'double')),
    entry('wrong_type', 'float'),
    entry('wrong_semantics', 'integer', { semantics: 'gauge' }),
  ],
};
// The stock agent loses an instance that its last array lacks.
const DATA = `{"title": "Café", "largest": 9223372036854775807, "load": 0.25, "a/b": [1, 2], "open": true,
  "tills": [{"id": "left", "sales": 3, "clerk": "A"}, {"id": "far right", "sales": -9007199254740993, "clerk": "B"}],
  "doors": [{"id": "back", "width": 1.5}, {"id": "left", "width": 2}, {"id": "far right", "width": 3}]}`;

function fill(pmcd: JsonPmcd) {
  pmcd.source('open/deep/down', METADATA, DATA);
  const command = `sh -c 'printf "{\\"user\\": \\"%s\\"}" $(id -un); exit 3'`;
  for (const folder of ['open/guest', 'trusted/host']) {
    pmcd.source(folder, { 'data-exec': command, metrics: [entry('user', 'string')] });
  }
  if (!hasShared) return;
  const path = pmcd.write('open/ceph/metadata.json', '');
  execFileSync(PYTHON, [join(STOCK, 'generate_ceph_metadata'), '-t', '-o', path, join(SHARED, 'ceph_schema1.json')]);
  pmcd.write('open/ceph/data.json', readFileSync(join(SHARED, 'ceph_data1.json')));
}

/** The PMID, descriptor, instances and values of each metric. */
async function report(pmcd: JsonPmcd, root: string) {
  const { stdout } = await pmcd.client('pminfo', '-mdf', root);
  return stdout.trim().split('\n\n').sort();
}

describe.skipIf(!canRunStock)('in the place of the stock agent', () => {
  let stock: JsonPmcd;
  let pmcd: JsonPmcd;
  beforeAll(async () => {
    stock = new JsonPmcd({ ...ours, command: [PYTHON, join(STOCK, 'pmdajson.python')] });
    pmcd = new JsonPmcd();
    [stock, pmcd].forEach(fill);
    await stock.start();
    await report(stock, 'json');
    cpSync(stock.at('var/config/pmda'), pmcd.at('var/config/pmda'), { recursive: true });
    await pmcd.start();
  });
  afterAll(() => Promise.all([stock.remove(), pmcd.remove()]));

  test.each(['shop', 'guest', 'host', 'nsources', 'debug'])('serves json.%s as it did', async (name) => {
    const expected = await report(stock, `json.${name}`);
    expect(expected.join()).toContain('value');
    expect(await report(pmcd, `json.${name}`)).toEqual(expected);
  });

  test.skipIf(!hasShared)("serves Ceph's counters as it did", async () => {
    const expected = await report(stock, 'json.ceph');
    expect(expected.length).toBeGreaterThan(200);
    expect(await report(pmcd, 'json.ceph')).toEqual(expected);
  });

  test('has the same names, and keeps the PMIDs once the stock files are gone', async () => {
    const pmids = async (of: JsonPmcd) => (await of.client('pminfo', '-m', 'json')).stdout.split('\n').sort();
    rmSync(pmcd.at('var/config/pmda'), { recursive: true });
    await pmcd.restart();
    expect(await pmids(pmcd)).toEqual(await pmids(stock));
  });
});
