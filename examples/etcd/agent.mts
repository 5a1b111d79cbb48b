import { counter, family, gauge, serve, shared, text, type Request } from 'pcp-dmstats/pmda';

const ETCD = process.env.ETCD_URL ?? 'http://127.0.0.1:2379';

async function stats<Reply>(page: string, request: Request): Promise<Reply> {
  const signal = AbortSignal.timeout(Math.floor(request.msLeft()));
  const response = await fetch(`${ETCD}/v2/stats/${page}`, { signal });
  if (!response.ok) throw new Error(`etcd answers ${response.status}: is its v2 API on?`);
  return (await response.json()) as Reply;
}

interface Self {
  name: string;
  id: string;
  state: string;
  recvAppendRequestCnt: number;
  sendAppendRequestCnt: number;
}

const member = family({
  cluster: 0,
  read: (request: Request) => stats<Self>('self', request),
  metrics: {
    'etcd.name': text(0, 'Name of this member', (self) => self.name),
    'etcd.id': text(1, 'Identifier of this member', (self) => self.id),
    'etcd.state': text(2, 'Role of this member in the cluster', (self) => self.state),
    'etcd.recv_append_request': counter(3, 'count', 'Append requests received', (self) => self.recvAppendRequestCnt),
    'etcd.send_append_request': counter(4, 'count', 'Append requests sent', (self) => self.sendAppendRequestCnt),
  },
});

const OPERATIONS = ['gets', 'sets', 'delete', 'update', 'create', 'compareAndSwap', 'compareAndDelete'] as const;
type Store = Record<`${(typeof OPERATIONS)[number]}${'Success' | 'Fail'}` | 'expireCount' | 'watchers', number>;

const readStore = shared((request) => stats<Store>('store', request));

const operations = family({
  cluster: 1,
  read: async (request) => {
    const store = await readStore(request);
    return OPERATIONS.map((name) => ({ name, success: store[`${name}Success`], fail: store[`${name}Fail`] }));
  },
  indom: { serial: 0, help: 'Operations on the store', name: (operation) => operation.name },
  metrics: {
    'etcd.store.success': counter(0, 'count', 'Operations that succeeded', (operation) => operation.success),
    'etcd.store.fail': counter(1, 'count', 'Operations that failed', (operation) => operation.fail),
  },
});

const totals = family({
  cluster: 2,
  read: readStore,
  metrics: {
    'etcd.store.expire': counter(0, 'count', 'Keys that have expired', (store) => store.expireCount),
    'etcd.store.watchers': gauge(1, 'count', 'Clients that wait for a change', (store) => store.watchers),
  },
});

serve({ name: 'etcd', domain: 400, user: 'nobody', families: [member, operations, totals] });
