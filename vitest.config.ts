import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';
import { SummaryReporter } from './test/summary-reporter.js';

const setupFiles = ['test/seed.ts'];

export default defineConfig({
  test: {
    reporters: ['default', new SummaryReporter()],
    // Most host tests wait on other processes, so the default of one worker on two cores wastes time.
    maxWorkers: Math.max(2, availableParallelism() - 1),
    projects: [
      {
        test: {
          name: 'host',
          include: ['test/**/*.test.ts'],
          exclude: ['test/kernel/**'],
          setupFiles,
          testTimeout: 30_000,
          hookTimeout: 60_000,
        },
      },
      {
        test: {
          name: 'kernel',
          include: ['test/kernel/**/*.test.ts'],
          setupFiles,
          globalSetup: 'test/kernel/global-setup.ts',
          // The files share one guest, which needs the processors to itself.
          poolOptions: { forks: { singleFork: true } },
          sequence: { groupOrder: 1 },
          testTimeout: 720_000,
          hookTimeout: 300_000,
        },
      },
    ],
  },
});
