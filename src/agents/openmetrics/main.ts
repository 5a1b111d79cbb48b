import { launch } from '../../pmda/launch.js';
import { messageOf } from '../../text/message.js';
import { parseOptions } from './config/options.js';

try {
  const options = parseOptions(process.argv.slice(2));
  // The library reads the command line too, and refuses what it does not know.
  const known = [...(options.describes ? ['--describe'] : []), ...(options.log ? [`--log=${options.log}`] : [])];
  process.argv.splice(2, Infinity, ...known);
  launch({ name: options.root, domain: options.domain }, async () => (await import('./agent.js')).prepare(options));
} catch (error) {
  console.error(`pmdaopenmetrics: ${messageOf(error)}`);
  process.exit(1);
}
