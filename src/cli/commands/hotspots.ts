export { runHotspots as run } from '../../reports/hotspots/run.js';
