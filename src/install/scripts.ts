// The shell scripts that Install writes.

function quote(...words: string[]): string {
  return words.map((word) => (/^[\w./=-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`)).join(' ');
}

function script(shell: string, ...lines: string[]): string {
  return [`#!${shell}`, '# Written by "pcp-dmstats install", which will overwrite any change.', ...lines, ''].join(
    '\n',
  );
}

/** What pmcd starts. It keeps its own name, because pmdaproc.sh finds an agent's process by that. */
export function launcherScript(node: string, flags: readonly string[], entry: string): string {
  return script('/bin/bash', 'unset NODE_OPTIONS NODE_PATH', `exec -a "$0" ${quote(node, ...flags, entry)} "$@"`);
}

/** Falls back on the PATH, so that an agent whose node has been deleted can still be removed. */
export function commandScript(node: string, main: string): string {
  return script('/bin/sh', `node=${quote(node)}`, '[ -x "$node" ] || node=node', `exec "$node" ${quote(main)} "$@"`);
}

export function removeScript(command: string): string {
  return script('/bin/sh', `exec ${quote(command)} remove "$@"`);
}

/** Runs pmdaInstall or pmdaRemove, whichever its argument names, in the agent's folder. "restart" may follow. */
export function registerScript(pmdaproc: string, name: string, root: string): string {
  return script(
    '/bin/sh',
    'action=$1',
    'manner=$2',
    'set --',
    `. ${quote(pmdaproc)}`,
    '[ -d /run/systemd/system ] || unset PCP_SYSTEMDUNIT_DIR',
    `iam=${quote(name)}`,
    `pmns_name=${quote(root)}`,
    'pmns_dupok=true',
    'signal_delay=0.1',
    '[ "$manner" != restart ] || forced_restart=true',
    '# The installer makes its own check, which waits no longer than it must.',
    'do_check=false',
    'pmdaSetup',
    '"$action"',
  );
}
