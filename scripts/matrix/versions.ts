import { hostCommand } from '../guest/host-command.js';
import { fetchKernel } from '../guest/kernel.js';

const debian = hostCommand('cat', ['/etc/debian_version']).trim();
const pcp = hostCommand('dpkg-query', ['-W', '-f', '${Version}', 'pcp']);
console.log(`Debian ${debian}, PCP ${pcp}, Node ${process.versions.node}, Linux ${fetchKernel().release}:`);
