import { launch } from '../../pmda/launch.js';

launch({ name: 'json', domain: 137 }, async () => (await import('./agent.js')).agent);
