import type { Guest } from './guest.js';

/** Starts the real pmcd, with only the agents that PCP's own scripts and reports need. */
export async function startPmcd(guest: Pick<Guest, 'sh'>): Promise<void> {
  await guest.sh(
    String.raw`
      install -d -o "$PCP_USER" -g "$PCP_GROUP" "$PCP_RUN_DIR"
      # pmdaroot keeps its socket in this folder, and an emulator that is not root cannot enter the host's.
      mount --mkdir -t tmpfs -o mode=700 pmcd "$PCP_VAR_DIR/pmcd"
      sed -Ei '/^(root|pmcd|linux|proc)\s/b; /^\w+\s+[0-9]+\s/d' "$PCP_PMCDCONF_PATH"
      # Under emulation, starting node can take most of the 3 s that pmcd would wait.
      echo '-q 15' >>"$PCP_PMCDOPTIONS_PATH"
      rm -f "$PCP_PMDAS_DIR"/*/.NeedInstall

      # The rc script would do this merge too, with a hundred processes.
      cd "$PCP_VAR_DIR/pmns"
      rm -f root .NeedRebuild
      "$PCP_BINADM_DIR/pmnsmerge" root_{root,pmcd,linux,proc} root
      [ -e stdpmid ] || ./Make.stdpmid

      "$PCP_RC_DIR/pmcd" start
      "$PCP_BINADM_DIR/pmcd_wait" -t 60
    `,
    { timeoutSeconds: 300 },
  );
}
