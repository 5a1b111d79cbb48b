// Loaded into the installer, this makes each of its changes a step, as the script "step" does for PCP's tools.
const childProcess = require('node:child_process');
const fs = require('node:fs');

const { spawnSync } = childProcess;
let isInside = false;

function watch(module, name, pathAt = 0) {
  const real = module[name];
  module[name] = (...args) => {
    const path = String(args[pathAt]);
    const isNoChange = name === 'rmSync' && !fs.lstatSync(path, { throwIfNoEntry: false });
    // The copy of the program is hundreds of like steps, of which one stands for all.
    const isRepeat = /\/program-\w+\/(?!dist\/cli\/main.js$)/.test(path);
    // Nothing could undo a failure to delete the lock.
    const isExempt = path.endsWith('/pminfo') || path.endsWith('/root.lock');
    if (isInside || isNoChange || isRepeat || isExempt) return real(...args);
    if (spawnSync('/out/step', [`${name} ${path}`]).status !== 0) {
      throw Object.assign(new Error(`ENOSPC: no space left on device, ${name} '${path}'`), { code: 'ENOSPC' });
    }
    isInside = true;
    try {
      return real(...args);
    } finally {
      isInside = false;
    }
  };
}

fs.writeFileSync('/run/installer', String(process.pid));
for (const name of ['mkdirSync', 'mkdtempSync', 'rmSync']) watch(fs, name);
for (const name of ['renameSync', 'symlinkSync']) watch(fs, name, 1);
watch(fs, 'writeFileSync');
watch(childProcess, 'spawn');
require('node:module').syncBuiltinESMExports();
