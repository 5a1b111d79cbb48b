import { existsSync } from 'node:fs';

/** Works without the addon, which cannot load where PCP's libraries are missing. */
export function requirePcp(): void {
  const conf = process.env.PCP_CONF ?? `${process.env.PCP_DIR ?? ''}/etc/pcp.conf`;
  if (!existsSync(conf)) throw new Error(`PCP is not installed (there is no ${conf}): install the package "pcp"`);
}
