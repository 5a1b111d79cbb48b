import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { FAVOUR_MEMORY } from '../../../src/agents/dm/v8-flags.js';

const MODULE = new URL('../../../dist/agents/dm/v8-flags.js', import.meta.url).href;

/** V8's trace of what it optimizes, in a program that is busy before and after it sees so many devices. */
function traceWith(devices: number) {
  const program = `
    const { adaptToSize } = await import('${MODULE}');
    function early(end) { let sum = 0; for (let at = 0; at < end; at++) sum ^= at; return sum; }
    function late(end) { let sum = 0; for (let at = 0; at < end; at++) sum |= at; return sum; }
    const run = (loop) => { for (let round = 0; round < 10000; round++) loop(500); };
    run(early);
    adaptToSize('devices', ${devices});
    await import('node:v8');
    setImmediate(() => [early, late].forEach(run));`;
  const flags = [...FAVOUR_MEMORY, '--trace-opt', '--no-concurrent-recompilation', '--input-type=module'];
  return execFileSync(process.execPath, [...flags, '--eval', program], { encoding: 'utf8' });
}

test('the optimizing compiler stays off on a small host, and comes on when the host grows', () => {
  expect(traceWith(10)).not.toContain('TURBOFAN');
  const grown = traceWith(100);
  expect(grown).toMatch(/completed compiling.*JSFunction late.*TURBOFAN/);
  // Node 24 and later keep what their lighter optimizer has compiled.
  expect(grown).toMatch(/completed compiling.*JSFunction early.*(TURBOFAN|MAGLEV)/);
});
