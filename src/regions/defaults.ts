/** The edges of the latency bins in every region that we make or advise. */
export const DEFAULT_BOUNDS = '100us,250us,500us,1ms,2500us,5ms,10ms,25ms,50ms,100ms,250ms,1s';

/** The agent keeps no regions for files, so these are made by hand. */
export const MAP_FILE = `dmstats create --precise --bounds ${DEFAULT_BOUNDS} --filemap FILE`;
