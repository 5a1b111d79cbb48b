import { existsSync } from 'node:fs';

export function requireRoot(command: string): void {
  if (process.geteuid?.() !== 0) {
    throw new Error(`only root can change pmcd's agents: run "sudo pcp-dmstats ${command}"`);
  }
}

export function requirePcp(): void {
  const conf = process.env.PCP_CONF ?? `${process.env.PCP_DIR ?? ''}/etc/pcp.conf`;
  if (!existsSync(conf)) throw new Error(`PCP is not installed (there is no ${conf}): install the package "pcp"`);
}
