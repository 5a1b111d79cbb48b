import { pathToFileURL } from 'node:url';
import { counter, family, serve, text, type Agent } from '../../../src/pmda/index.js';

interface Row {
  name: string;
  kind: string;
  below: string;
  waitMs: number;
  requests: number;
}

/** A crypt target that adds 7 ms to the 1 ms of a zero target. Both complete a read each millisecond. */
function rows(): Row[] {
  const requests = Math.round(performance.now());
  return [
    { name: 'secret', kind: 'crypt', below: 'nothing', waitMs: 8, requests },
    { name: 'nothing', kind: 'zero', below: '', waitMs: 1, requests },
  ];
}

export const agent: Agent = {
  name: 'disk',
  domain: 401,
  families: [
    family<Row>({
      read: rows,
      indom: { serial: 0, help: 'Devices', name: ({ name }) => name },
      metrics: {
        'disk.dm.read': counter(0, 'count', 'Reads', ({ requests }) => requests),
        'disk.dm.read_rawactive': counter(1, 'millisec', 'Their waits', ({ requests, waitMs }) => requests * waitMs),
        'disk.dm.write': counter(2, 'count', 'Writes', () => 0),
        'disk.dm.write_rawactive': counter(3, 'millisec', 'Their waits', () => 0),
        'dmdevice.kind': text(4, 'Targets', ({ kind }) => kind),
        'dmdevice.below': text(5, 'Parts', ({ below }) => below),
      },
    }),
  ],
};

if (import.meta.url === pathToFileURL(process.argv[1]).href) serve(agent);
