import type { Reporter, TestModule } from 'vitest/node';

/** Ends the output with `N passed, N failed, N skipped`. */
export class SummaryReporter implements Reporter {
  private counts?: { passed: number; failed: number; skipped: number };

  onInit() {
    // Vitest prints errors of set-up and teardown after its reporters have finished.
    process.once('exit', (status) => {
      if (!this.counts) return;
      const { passed, failed, skipped } = this.counts;
      console.log(`${passed} passed, ${failed || (status === 0 ? 0 : 1)} failed, ${skipped} skipped`);
    });
  }

  onTestRunEnd(modules: readonly TestModule[], unhandledErrors: readonly unknown[]) {
    const states = modules.flatMap((module) => [...module.children.allTests()].map((test) => test.result().state));
    const count = (...wanted: string[]) => states.filter((state) => wanted.includes(state)).length;
    // A file that cannot load, or whose hook throws, has no failed test to show for it.
    const suites = modules.flatMap((module) => [module, ...module.children.allSuites()]);
    const broken = suites.filter((suite) => suite.errors().length > 0).length;
    this.counts = {
      passed: count('passed'),
      failed: count('failed') + broken + unhandledErrors.length,
      skipped: count('skipped', 'pending'),
    };
  }
}
