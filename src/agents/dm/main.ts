import { launch } from '../../pmda/launch.js';

launch({ name: 'dm', domain: 129 }, async () => (await import('./agent.js')).agent);
