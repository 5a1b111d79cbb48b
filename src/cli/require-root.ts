export function requireRoot(command: string): void {
  if (process.geteuid?.() !== 0) {
    throw new Error(`only root can change pmcd's agents: run "sudo pcp-dmstats ${command}"`);
  }
}
