import { statSync } from 'node:fs';
import { quote, unquote } from '../../text/shell-words.js';

// The shell scripts that Install writes.

export function script(shell: string, ...lines: string[]): string {
  return [`#!${shell}`, '# Written by "pcp-dmstats install", which will overwrite any change.', ...lines, ''].join(
    '\n',
  );
}

export interface Launch {
  readonly node: string;
  readonly flags: readonly string[];
  readonly entry: string;
}

/** Makes a launcher print the node that it would run, and start nothing. */
export const SHOW_NODE = '--show-node';
export const OLDEST_NODE = 20;

const IS_USABLE = `is_usable() { [[ $("$1" --version 2>/dev/null </dev/null) =~ ^v([0-9]+) ]] && ((BASH_REMATCH[1] >= ${OLDEST_NODE})); }`;

/** A shell test that $node has the same size, time, owner and mode as now, which saves starting it to ask its version. */
function isUnchanged(node: string): string {
  const { size, mtimeMs, uid, mode } = statSync(node);
  return `[[ $(/usr/bin/stat -Lc '%s %Y %u %f' "$node" 2>/dev/null) == '${size} ${Math.floor(mtimeMs / 1000)} ${uid} ${mode.toString(16)}' ]]`;
}

function noNode(node: string): string {
  return (
    `${node} is gone or older than Node ${OLDEST_NODE}: install Node as /usr/bin/node or /usr/local/bin/node, ` +
    'owned by root, then run "sudo pkill -HUP -x pmcd"'
  );
}

/** PCP 7's upgrade deletes every line of pmcd.conf that contains "pmdajson". */
export function launcherName(agent: string): string {
  return `pmda${agent}`.replace('pmdajson', 'pmda-json');
}

/** What pmcd starts. The process is named pmdaAGENT, because pmdaproc.sh finds it by that. */
export function launcherScript(agent: string, { node, flags, entry }: Launch): string {
  return script(
    '/bin/bash',
    `installed=(${quote(node, ...flags, entry)})`,
    `agent=${quote(agent)}
node=\${installed[0]} flags=("\${installed[@]:1:${flags.length}}") entry=\${installed[-1]}
unset NODE_OPTIONS NODE_PATH
export UV_USE_IO_URING=0

${IS_USABLE}
is_roots_alone() {
  [[ -z $1 ]] || { [[ $(find "$1" -maxdepth 0 -user 0 ! -perm /022) ]] && is_roots_alone "\${1%/*}"; }
}
find_node() {
  for node in "$node" /usr/bin/node /usr/local/bin/node; do
    real=$(readlink -e "$node") && is_roots_alone "$real" && is_usable "$real" && node=$real && return
  done
}

if ! ${isUnchanged(node)}; then
  if ! find_node; then
    line="pmda$agent: "${quote(noNode(node))}
    echo "$line" >&2
    [[ $1 != ${SHOW_NODE} ]] || exit 1
    mv -fT "$agent.log" "$agent.log.prev" 2>/dev/null
    # The folder is the pcp user's, so no link there may be followed.
    dd of="$agent.log" conv=excl status=none <<<"$line"
    exit 1
  fi
  if [[ $1 != ${SHOW_NODE} ]] && ! "$node" "\${flags[@]}" --eval 0 &>/dev/null </dev/null; then
    for place in "\${!flags[@]}"; do
      "$node" "\${flags[place]}" --eval 0 &>/dev/null </dev/null && continue
      echo "pmda$agent: $node refuses \${flags[place]}, and runs without it" >&2
      unset 'flags[place]'
    done
  fi
fi
[[ $1 != ${SHOW_NODE} ]] || exec echo "$node"
PCP_DMSTATS_AGENT=$agent exec -a "\${0%/*}/pmda$agent" "$node" "\${flags[@]}" "$entry" "$@"`,
  );
}

/** Also reads the first release's launchers, which do not look for another node. */
export function parseLauncher(text: string): (Launch & { readonly isFirstRelease: boolean }) | undefined {
  const plain = /^exec -a "\$0" (.*) "\$@"$/ms.exec(text)?.[1];
  const [node, ...flags] = unquote(plain ?? /^installed=\((.*)\)\nagent=/ms.exec(text)?.[1] ?? '');
  const entry = flags.pop();
  return node && entry ? { node, flags, entry, isFirstRelease: plain !== undefined } : undefined;
}

/** Falls back on the PATH, so that an agent whose node has been deleted can still be examined and removed. */
export function commandScript(node: string, main: string): string {
  return script(
    '/bin/bash',
    `node=${quote(node)}
${IS_USABLE}
find_node() { for node in "$node" node /usr/bin/node /usr/local/bin/node; do is_usable "$node" && return; done; }
if ! ${isUnchanged(node)} && ! find_node; then
  echo ${quote(`pcp-dmstats: ${noNode(node)}`)} >&2
  # To a monitor, 1 is a mere warning and 3 is "unknown".
  [[ " $* " != *' check '* && " $* " != *' capacity '* ]] || exit 3
  exit 1
fi
exec "$node" ${quote(main)} "$@"`,
  );
}

export function removeScript(command: string): string {
  return script('/bin/sh', `exec ${quote(command)} remove "$@"`);
}

/** Runs pmdaInstall or pmdaRemove, whichever its argument names, in the agent's folder. "restart" may follow. */
export function registerScript(pmdaproc: string, name: string, root: string, args: readonly string[]): string {
  return script(
    '/bin/sh',
    'action=$1',
    'manner=$2',
    'set --',
    `. ${quote(pmdaproc)}`,
    '[ -d /run/systemd/system ] || unset PCP_SYSTEMDUNIT_DIR',
    `iam=${quote(name)}`,
    `pmda_name=${quote(launcherName(name))}`,
    `pmns_name=${quote(root)}`,
    `args=${quote(args.join(' '))}`,
    'pmns_dupok=true',
    'signal_delay=0.1',
    '[ "$manner" != restart ] || forced_restart=true',
    '# The installer makes its own check, which waits no longer than it must.',
    'do_check=false',
    'pmdaSetup',
    '"$action"',
  );
}
