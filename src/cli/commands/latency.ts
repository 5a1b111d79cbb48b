export { runLatency as run } from '../../reports/latency/run.js';
