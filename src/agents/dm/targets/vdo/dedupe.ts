import { counters, gauges, statistic, type Entry, type Metrics } from './values.js';

const ADVICE = "Advice is the index's guess at where the same data is stored.";
const EARLY = 'Only early releases of VDO 6 had this cache.';

const valid = statistic('hash_lock_dedupe_advice_valid', 'dedupe_advice_valid');
const stale = statistic('hash_lock_dedupe_advice_stale', 'dedupe_advice_stale');
const queries = statistic('hash_lock_curr_dedupe_queries', 'index_curr_dedupe_queries', 'curr_dedupe_queries');
const mostQueries = statistic('index_max_dedupe_queries', 'max_dedupe_queries');

/** One statistic that PCP has under two names, each from another version of VDO. */
function twice([item, name, help, details, value]: Required<Entry>, otherItem: number, otherName: string): Entry[] {
  return [
    [item, name, help, details, value],
    [otherItem, otherName, help, `The same as vdo.dev.${name}.`, value],
  ];
}

function lookUps(item: number, name: string, noun: string, details: string): Entry[] {
  return [
    [item, `index.${name}_found`, `${noun} whose hash was in the index`, details],
    [item + 1, `index.${name}_not_found`, `${noun} whose hash was not in the index`, details],
  ];
}

// prettier-ignore
export const dedupeMetrics: Metrics = {
  ...counters([
    ...twice([156, 'hash_lock.dedupe_advice_stale', 'Advice that led to other data', ADVICE, stale], 100, 'dedupe_advice.stale'),
    ...twice([157, 'hash_lock.dedupe_advice_valid', 'Advice that led to a duplicate', ADVICE, valid], 102, 'dedupe_advice.valid'),
    [101, 'dedupe_advice.timeouts', 'Writes that gave up waiting for the index', 'They are stored without deduplication.'],
    [103, 'errors.invalid_advicepbncount', 'Advice that named no possible data block', ADVICE],
    [154, 'hash_lock.concurrent_data_matches', 'Writes that duplicated one still under way', 'They need no advice from the index.'],
    [155, 'hash_lock.concurrent_hash_collisions', 'Writes that shared only a hash with one under way', 'The data differed, so both are stored.'],
    [159, 'index.entries_indexed', 'Hashes in the index', 'It can fall, because a full index forgets its oldest hashes.'],
    [181, 'index.entries_discarded', 'Hashes that the index has forgotten', 'A full index drops its oldest, and no longer finds duplicates of their data.'],
    ...lookUps(161, 'posts', 'Posts', 'A post looks up the hash of a written block, and adds it if it is new.'),
    ...lookUps(163, 'queries', 'Queries', 'A query looks up a hash and adds nothing.'),
    ...lookUps(165, 'updates', 'Updates', 'An update gives a hash a new location, as after compression or stale advice.'),
    [128, 'packer.compressed_blocks.written', 'Physical blocks written with compressed data', 'Each holds several fragments.'],
    [130, 'packer.compressed_fragments.written', 'Compressed fragments written', 'A fragment is one logical block, compressed.'],
    [132, 'read_cache.accesses', 'Look-ups in the read cache', EARLY],
    [133, 'read_cache.data_hits', 'Look-ups that found their data ready in the read cache', EARLY],
    [134, 'read_cache.hits', 'Look-ups that found their block in the read cache', EARLY],
  ]),
  ...gauges([
    ...twice([158, 'index.curr_dedupe_queries', 'Requests now with the index', 'Each holds up a write.', queries], 97, 'curr_dedupe_queries'),
    [180, 'hash_lock.curr_dedupe_queries', 'Requests now with the index', 'The same as vdo.dev.index.curr_dedupe_queries.', queries],
    ...twice([160, 'index.max_dedupe_queries', 'Most requests with the index at once', 'Newer versions of VDO do not report it.', mostQueries], 120, 'max_dedupe_queries'),
    [129, 'packer.compressed_fragments.in_packer', 'Compressed fragments not yet written', 'They wait for others to fill a block, or for a flush.'],
  ]),
};
