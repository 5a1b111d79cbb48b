import { expect, onTestFinished, test } from 'vitest';
import { Container } from '../../../scripts/container/container.js';
import { startPmcd } from '../../../scripts/guest/pmcd.js';
import { hasNoContainer } from '../../install/container.js';

// pmcd ignores TZ, so it needs a host whose own zone can be changed.
test.skipIf(hasNoContainer)(
  'shows with -z the times of a live host whose zone is named by a number',
  async () => {
    const host = await Container.start();
    onTestFinished(() => host.stop());
    await host.sh('ln -sf /usr/share/zoneinfo/Asia/Kathmandu /etc/localtime');
    await startPmcd(host);
    const { stdout } = await host.run('TZ=UTC node dist/cli/main.js check -z --format json');
    expect(JSON.parse(stdout).time).toMatch(/\+05:45$/);
  },
  90_000,
);
