import { launch } from '../../pmda/launch.js';

launch({ name: 'openmetrics', domain: 144 }, async () => (await import('./agent.js')).agent);
