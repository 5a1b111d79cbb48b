import { serve } from '../../../src/pmda/index.js';
import { agent } from './unsteady.js';

serve(agent);
