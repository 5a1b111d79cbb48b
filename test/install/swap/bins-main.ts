import { serve } from '../../../src/pmda/index.js';
import { binsAgent } from './bins-agent.js';

serve(binsAgent(process.env.ALIAS_KIND === 'aliases' ? 'aliases' : 'liveAliases'));
