import {
  counters,
  difference,
  gauges,
  gaugesDeclaredAsCounters,
  statistic,
  type Entry,
  type Metrics,
} from './values.js';

const SLAB = 'A slab is one of the equal parts from which physical blocks are given out.';
const SLAB_JOURNAL = 'Each slab has a journal of the changes to its reference counts.';
const MAP = 'The block map leads from logical to physical blocks. Its pages of 4 KiB are cached in memory.';
const JOURNAL = 'The recovery journal records each change of the block map, for replay after a crash.';

function journal(name: 'blocks' | 'entries', totalsItem: number, backlogItem: number): Metrics {
  const [prefix, noun] = [`journal_${name}`, `Recovery journal ${name}`];
  const backlog = (item: number, stage: string, phrase: string, from: string, to: string): Entry => [
    item,
    `${prefix}.${stage}`,
    `${noun} ${phrase}`,
    `vdo.dev.${prefix}.${from} less vdo.dev.${prefix}.${to}.`,
    difference(statistic(prefix + from), statistic(prefix + to)),
  ];
  return {
    ...counters([
      [totalsItem, `${prefix}.committed`, `${noun} that have reached storage`, JOURNAL],
      [totalsItem + 1, `${prefix}.started`, `${noun} begun in memory`, JOURNAL],
      [totalsItem + 2, `${prefix}.written`, `${noun} sent to storage`, JOURNAL],
    ]),
    ...gauges([
      backlog(backlogItem, 'batching', 'not yet sent to storage', 'started', 'written'),
      backlog(backlogItem + 1, 'writing', 'on their way to storage', 'written', 'committed'),
    ]),
  };
}

// prettier-ignore
export const metadataMetrics: Metrics = {
  ...journal('blocks', 109, 145),
  ...journal('entries', 113, 147),
  ...counters([
    [2, 'allocator.slabs_opened', 'Slabs that have been taken into use', SLAB],
    [3, 'allocator.slabs_reopened', 'Returns to a slab that was used before', SLAB],
    [74, 'block_map.cache_pressure', 'Times that the block map cache had no page to spare', MAP],
    [78, 'block_map.discard_required', 'Block map look-ups that had to evict a page', MAP],
    [80, 'block_map.failed_reads', 'Block map pages that could not be read', MAP],
    [81, 'block_map.failed_writes', 'Block map pages that could not be written', MAP],
    [82, 'block_map.fetch_required', 'Block map look-ups that loaded into a free page', MAP],
    [83, 'block_map.flush_count', 'Flushes made for the block map', MAP],
    [84, 'block_map.found_in_cache', 'Block map look-ups answered from the cache', MAP],
    [88, 'block_map.pages_loaded', 'Block map pages read from storage', MAP],
    [89, 'block_map.pages_saved', 'Block map pages written to storage', MAP],
    [90, 'block_map.read_count', 'Block map look-ups to read a page', MAP],
    [91, 'block_map.read_outgoing', 'Block map look-ups that read a page while it was being saved', MAP],
    [92, 'block_map.reclaimed', 'Block map look-ups that took back a page about to be evicted', MAP],
    [93, 'block_map.wait_for_page', 'Block map look-ups that waited for their page', MAP],
    [94, 'block_map.write_count', 'Block map look-ups to change a page', MAP],
    [112, 'journal_disk_full', 'Times that the recovery journal had no room', JOURNAL],
    [116, 'journal_slab.commits_requested', 'Times that slab journals were told to commit', 'The recovery journal asks for this so that it can reuse its oldest blocks.', statistic('journal_slab_journal_commits_requested')],
    [137, 'ref_counts.blocks_written', 'Blocks of reference counts written', 'A reference count says how many logical blocks share a physical one.'],
    [138, 'slab.journal.blocked_count', 'Entries that met a slab journal full enough to hold up writes', SLAB_JOURNAL],
    [139, 'slab.journal.blocks_written', 'Slab journal blocks written', SLAB_JOURNAL],
    [140, 'slab.journal.disk_full_count', 'Times that a slab journal had no room', SLAB_JOURNAL],
    [141, 'slab.journal.flush_count', 'Entries that met a slab journal full enough to save its counts', SLAB_JOURNAL],
    [142, 'slab.journal.tail_busy_count', "Waits for a slab journal's newest block to be written", SLAB_JOURNAL],
    [143, 'slab.summary.blocks_written', 'Slab summary blocks written', "The summary has each slab's state, to shorten loading and recovery."],
  ]),
  ...gauges([
    [1, 'allocator.slab_count', 'Slabs in each volume', SLAB],
    [75, 'block_map.cache_size', 'Bytes in the block map cache', `A count of bytes, not of pages. ${MAP}`],
    [76, 'block_map.clean_pages', 'Cached block map pages that match storage', MAP],
    [79, 'block_map.failed_pages', 'Cached block map pages whose I/O has failed', MAP],
    [85, 'block_map.free_pages', 'Unused pages in the block map cache', MAP],
    [86, 'block_map.incoming_pages', 'Block map pages now being read', MAP],
    [87, 'block_map.outgoing_pages', 'Block map pages now being written', MAP],
  ]),
  ...gaugesDeclaredAsCounters([[77, 'block_map.dirty_pages', 'Cached block map pages with unsaved changes', MAP]]),
};
