export { runStack as run } from '../../reports/stack/run.js';
