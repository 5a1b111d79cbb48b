// Never run. The compiler must refuse each marked line, and no other.
import { counter, family, gauge, PcpError, text } from '../../../src/pmda/index.js';

const read = () => [{ name: 'a', size: 1 }];
const indom = { serial: 0, help: 'Things', name: (row: { name: string }) => row.name };

family({ read, indom, metrics: { 'a.size': gauge(0, 'Kbyte / sec', 'Size', (row) => row.size) } });
// @ts-expect-error no such units
family({ read, indom, metrics: { 'a.size': gauge(0, 'kilobytes', 'Size', (row) => row.size) } });
// @ts-expect-error no such field
family({ read, indom, metrics: { 'a.size': gauge(0, 'byte', 'Size', (row) => row.length) } });
// @ts-expect-error text in a counter
family({ read, indom, metrics: { 'a.name': counter(0, 'count', 'Name', (row) => row.name) } });
// @ts-expect-error a number in a text
family({ read, indom, metrics: { 'a.size': text(0, 'Size', (row) => row.size) } });
// @ts-expect-error instances without a reading
family({ indom, metrics: {} });
// @ts-expect-error a value that must be waited for belongs in the reading
gauge(0, 'none', 'Late', async () => 1);
// @ts-expect-error no such type
gauge(0, 'none', 'Small', () => 1, { type: 'u8' });
// @ts-expect-error 64 bits are stored as a bigint
gauge(0, 'none', 'Large', () => 1, { store: (value: number) => void value });
// @ts-expect-error no such error
new PcpError('PM_ERR_OOPS');
