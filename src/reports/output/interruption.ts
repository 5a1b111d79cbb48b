/** Calls `finish` after the work, also when an error or a signal ends it. */
export async function evenIfInterrupted(finish: () => void, work: () => Promise<void>): Promise<void> {
  const end = (): void => {
    process.off('SIGINT', interrupt).off('SIGTERM', interrupt);
    finish();
  };
  const interrupt = (signal: NodeJS.Signals): void => {
    end();
    process.kill(process.pid, signal);
  };
  process.on('SIGINT', interrupt).on('SIGTERM', interrupt);
  try {
    await work();
  } finally {
    end();
  }
}
