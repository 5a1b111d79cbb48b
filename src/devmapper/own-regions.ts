export const OWN_PROGRAM_ID = 'pcp-dmstats';
