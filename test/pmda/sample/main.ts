import { serve } from '../../../src/pmda/index.js';
import { agent } from './agent.js';

serve(agent);
