# Alerts for the findings of "pcp dmstats check", for the job in ../prometheus.yml. See docs/monitoring.md.
# Made by "npm run generate" from scripts/monitoring/alerts.ts.
groups:
  - name: pcp-dmstats
    rules:
      - alert: DmstatsPoolFailed
        expr: dmthin_pool_health{job="dmstats"} == 4
        for: 1m
        labels:
          severity: critical
          finding: pool-failed
        annotations:
          summary: "{{ $labels.instname }} on {{ $labels.instance }} has failed"
          description: All I/O to the pool fails. Look for a failed disk or cache below it. A repair of its metadata can lose some, so copy the data first. For more, run "pcp dmstats check" on the host.
      - alert: DmstatsPoolNeedsCheck
        expr: dmthin_pool_health{job="dmstats"} == 3
        for: 1m
        labels:
          severity: critical
          finding: pool-needs-check
        annotations:
          summary: "{{ $labels.instname }} on {{ $labels.instance }} needs a check"
          description: A change to its metadata failed. Look for a failed disk below it. A repair can lose some, so copy the data first. For more, run "pcp dmstats check" on the host.
      - alert: DmstatsPoolReadOnly
        expr: dmthin_pool_health{job="dmstats"} == 2
        for: 1m
        labels:
          severity: critical
          finding: pool-read-only
        annotations:
          summary: "{{ $labels.instname }} on {{ $labels.instance }} is read-only"
          description: Writes that need a new block fail. Its metadata is full or takes no writes. For more, run "pcp dmstats check" on the host.
      - alert: DmstatsPoolFull
        expr: dmthin_pool_health{job="dmstats"} == 1 or (dmthin_pool_data_used{job="dmstats"} >= dmthin_pool_data_total{job="dmstats"} unless dmthin_pool_health{job="dmstats"} > 0)
        for: 1m
        labels:
          severity: critical
          finding: pool-full
        annotations:
          summary: "{{ $labels.instname }} on {{ $labels.instance }} is full"
          description: Writes that need a new block wait or fail. Extend the pool. For more, run "pcp dmstats check" on the host.
      - alert: DmstatsNoPaths
        expr: dmmultipath_paths_active{job="dmstats"} == 0
        for: 1m
        labels:
          severity: critical
          finding: no-paths
        annotations:
          summary: "{{ $labels.instname }} on {{ $labels.instance }} has no working path"
          description: Its I/O waits or fails. Restore the link to the storage. For more, run "pcp dmstats check" on the host.
      - alert: DmstatsSuspended
        expr: dmdevice_suspended_seconds{job="dmstats"} > 30
        for: 1m
        labels:
          severity: critical
          finding: suspended
        annotations:
          summary: "{{ $labels.instname }} on {{ $labels.instance }} has been suspended for {{ $value | humanizeDuration }}"
          description: All I/O to it waits. Find out what suspended it, because a resume is not always safe. For more, run "pcp dmstats check" on the host.
      - alert: DmstatsHung
        expr: dmdevice_silent_seconds{job="dmstats"} >= 10 unless on (instance, instname) (dmdevice_suspended_seconds{job="dmstats"} > 30 or dmmultipath_paths_active{job="dmstats"} == 0 or dmthin_pool_health{job="dmstats"} == 1 or (dmthin_pool_data_used{job="dmstats"} >= dmthin_pool_data_total{job="dmstats"} unless dmthin_pool_health{job="dmstats"} > 0))
        for: 1m
        labels:
          severity: critical
          finding: hung
        annotations:
          summary: "{{ $labels.instname }} on {{ $labels.instance }} has been hung for {{ $value | humanizeDuration }}"
          description: It may be waiting for a device below it. For more, run "pcp dmstats check" on the host.
      - alert: DmstatsHole
        expr: dmdevice_error_sectors{job="dmstats", instname!~".*-(pvmove[0-9]+|missing_[0-9]+_[0-9]+)"} > 0
        for: 1m
        labels:
          severity: critical
          finding: hole
        annotations:
          summary: "{{ $labels.instname }} on {{ $labels.instance }} has a hole where a disk was"
          description: All I/O to that part fails. Bring the disk back, then reload the device. For more, run "pcp dmstats check" on the host.
      - alert: DmstatsFailedLeg
        expr: dmraid_legs_failed{job="dmstats"} > 0
        for: 1m
        labels:
          severity: critical
          finding: failed-leg
        annotations:
          summary: "{{ $labels.instname }} on {{ $labels.instance }} has a failed leg"
          description: Find the disk that failed, and bring it back or replace it. For more, run "pcp dmstats check" on the host.
      - alert: DmstatsFailedLog
        expr: dmraid_log_failed{job="dmstats"} > 0
        for: 1m
        labels:
          severity: critical
          finding: failed-log
        annotations:
          summary: "{{ $labels.instname }} on {{ $labels.instance }} has a failed journal or mirror log"
          description: Replace the disk. For more, run "pcp dmstats check" on the host.
      - alert: DmstatsCacheFailed
        expr: dmcache_health{job="dmstats"} > 0 or dmwritecache_failed{job="dmstats"} > 0
        for: 1m
        labels:
          severity: critical
          finding: cache-failed
        annotations:
          summary: "{{ $labels.instname }} on {{ $labels.instance }} has a cache that has failed or takes no writes"
          description: Find the disk that failed. The cache may hold the only copy of some writes, so copy the data first. For more, run "pcp dmstats check" on the host.
      - alert: DmstatsVdoReadOnly
        expr: vdo_dev_in_recovery_mode{job="dmstats"} == 0 unless vdo_dev_used{job="dmstats"}
        for: 1m
        labels:
          severity: critical
          finding: vdo-read-only
        annotations:
          summary: "{{ $labels.instname }} on {{ $labels.instance }} is read-only"
          description: It has met an error in its metadata. A forced rebuild can lose some, so copy the data first. For more, run "pcp dmstats check" on the host.
      - alert: DmstatsVdoFull
        expr: 100 * vdo_dev_used{job="dmstats"} / vdo_dev_capacity{job="dmstats"} >= 100
        for: 1m
        labels:
          severity: critical
          finding: vdo-full
        annotations:
          summary: "{{ $labels.instname }} on {{ $labels.instance }} is full"
          description: Writes of new data fail. Extend it, or trim what lies on it. For more, run "pcp dmstats check" on the host.
      - alert: DmstatsVerityCorrupt
        expr: dmverity_corrupt{job="dmstats"} > 0
        for: 1m
        labels:
          severity: critical
          finding: verity-corrupt
        annotations:
          summary: "{{ $labels.instname }} on {{ $labels.instance }} is corrupt"
          description: A block does not match its hash. Restore the image from a good copy. For more, run "pcp dmstats check" on the host.
      - alert: DmstatsSnapshotInvalid
        expr: dmsnapshot_valid{job="dmstats"} == 0
        for: 1m
        labels:
          severity: critical
          finding: snapshot-invalid
        annotations:
          summary: "{{ $labels.instname }} on {{ $labels.instance }} is an invalid snapshot"
          description: It has overflowed, met an I/O error or failed to merge. For more, run "pcp dmstats check" on the host.
      - alert: DmstatsBackingFull
        expr: dmthin_backing_room_percent{job="dmstats"} == 0
        for: 1m
        labels:
          severity: critical
          finding: backing-space
        annotations:
          summary: "{{ $labels.instname }} on {{ $labels.instance }} has no room left behind its loop file"
          description: Writes fail however empty the pool is. Make room in the filesystem that holds the file. For more, run "pcp dmstats check" on the host.
      - alert: DmstatsMissingPv
        expr: dmlvm_vg_missing_pvs{job="dmstats"} > 0 or (dmlvm_vg_missing_pvs{job="dmstats"} and on (instance, vg_name) dmlvm_pv_missing{job="dmstats"} > 0) or on (instance, vg_name) dmlvm_pv_missing{job="dmstats"} > 0
        for: 1m
        labels:
          severity: warning
          finding: missing-pv
        annotations:
          summary: "{{ $labels.instname }} on {{ $labels.instance }} has lost a physical volume"
          description: Bring the disk back, and have LVM find it. For more, run "pcp dmstats check" on the host.
      - alert: DmstatsLostPath
        expr: (dmmultipath_paths_failed{job="dmstats"} > 0 or dmmultipath_paths_active{job="dmstats"} < dmmultipath_paths_expected{job="dmstats"}) unless dmmultipath_paths_active{job="dmstats"} == 0
        for: 1m
        labels:
          severity: warning
          finding: lost-path
        annotations:
          summary: "{{ $labels.instname }} on {{ $labels.instance }} has lost a path"
          description: Restore the link to the storage. For more, run "pcp dmstats check" on the host.
      - alert: DmstatsRebuild
        expr: dmraid_rebuilding{job="dmstats"} > 0
        for: 1m
        labels:
          severity: warning
          finding: rebuild
        annotations:
          summary: "{{ $labels.instname }} on {{ $labels.instance }} is rebuilding a leg"
          description: That leg gives no redundancy yet. The rebuild ends by itself. For more, run "pcp dmstats check" on the host.
      - alert: DmstatsScrubMismatches
        expr: dmraid_mismatches{job="dmstats"} > 0
        for: 1m
        labels:
          severity: warning
          finding: scrub-mismatches
        annotations:
          summary: "{{ $labels.instname }} on {{ $labels.instance }} has legs that differ"
          description: Nothing tells which leg is right, and a repair can keep the wrong one, so copy the data first. For more, run "pcp dmstats check" on the host.
      - alert: DmstatsIntegrityMismatches
        expr: dmintegrity_mismatches{job="dmstats"} > 0
        for: 1m
        labels:
          severity: warning
          finding: integrity-mismatches
        annotations:
          summary: "{{ $labels.instname }} on {{ $labels.instance }} has had integrity mismatches"
          description: Restore the bad sectors. For more, run "pcp dmstats check" on the host.
      - alert: DmstatsBackingSpace
        expr: dmthin_backing_room_percent{job="dmstats"} > 0 < 100
        for: 1m
        labels:
          severity: warning
          finding: backing-space
        annotations:
          summary: '{{ $labels.instname }} on {{ $labels.instance }} has room behind its loop file for {{ $value | printf "%.1f" }}% of what it may still write'
          description: Make room in the filesystem that holds the file. For more, run "pcp dmstats check" on the host.
      - alert: DmstatsMetadataSpace
        expr: (((100 * dmthin_pool_metadata_used{job="dmstats"} / dmthin_pool_metadata_total{job="dmstats"} >= 80 or (100 * dmthin_pool_metadata_used{job="dmstats"} / dmthin_pool_metadata_total{job="dmstats"} >= 75 and dmthin_pool_metadata_total_bytes{job="dmstats"} - dmthin_pool_metadata_used_bytes{job="dmstats"} <= 4194304)) unless (dmthin_pool_autoextends{job="dmstats"} == 1 unless dmthin_pool_metadata_total_bytes{job="dmstats"} >= 16965120820)) unless on () dmstats:metadata:threshold) or 100 * dmthin_pool_metadata_used{job="dmstats"} / dmthin_pool_metadata_total{job="dmstats"} >= scalar(dmstats:metadata:threshold)
        for: 1m
        labels:
          severity: warning
          finding: metadata-space
        annotations:
          summary: '{{ $labels.instname }} on {{ $labels.instance }} uses {{ $value | printf "%.1f" }}% of its metadata space'
          description: Extend its metadata, or remove snapshots. For more, run "pcp dmstats check" on the host.
      - alert: DmstatsDataSpace
        expr: ((((100 * dmthin_pool_data_used{job="dmstats"} / dmthin_pool_data_total{job="dmstats"} >= 90) unless (dmthin_pool_autoextends{job="dmstats"} == 1)) unless on () dmstats:data:threshold) or 100 * dmthin_pool_data_used{job="dmstats"} / dmthin_pool_data_total{job="dmstats"} >= scalar(dmstats:data:threshold)) unless (dmthin_pool_health{job="dmstats"} == 1 or (dmthin_pool_data_used{job="dmstats"} >= dmthin_pool_data_total{job="dmstats"} unless dmthin_pool_health{job="dmstats"} > 0))
        for: 1m
        labels:
          severity: warning
          finding: data-space
        annotations:
          summary: '{{ $labels.instname }} on {{ $labels.instance }} uses {{ $value | printf "%.1f" }}% of its data space'
          description: Extend the pool. For more, run "pcp dmstats check" on the host.
      - alert: DmstatsVdoSpace
        expr: ((((100 * vdo_dev_used{job="dmstats"} / vdo_dev_capacity{job="dmstats"} >= 80) unless (vdo_dev_autoextends{job="dmstats"} == 1)) unless on () dmstats:vdo:threshold) or 100 * vdo_dev_used{job="dmstats"} / vdo_dev_capacity{job="dmstats"} >= scalar(dmstats:vdo:threshold)) < 100
        for: 1m
        labels:
          severity: warning
          finding: vdo-space
        annotations:
          summary: '{{ $labels.instname }} on {{ $labels.instance }} uses {{ $value | printf "%.1f" }}% of its physical space'
          description: Extend it, or trim what lies on it. For more, run "pcp dmstats check" on the host.
      - alert: DmstatsSnapshotSpace
        expr: (((100 * dmsnapshot_used_bytes{job="dmstats"} / dmsnapshot_total_bytes{job="dmstats"} >= 80) unless (dmsnapshot_autoextends{job="dmstats"} == 1 or dmsnapshot_writable{job="dmstats"} == 0 or dmsnapshot_total_bytes{job="dmstats"} >= dmsnapshot_size_bytes{job="dmstats"} * 257 / 256 + 8192)) unless on () dmstats:snapshot:threshold) or 100 * dmsnapshot_used_bytes{job="dmstats"} / dmsnapshot_total_bytes{job="dmstats"} >= scalar(dmstats:snapshot:threshold)
        for: 1m
        labels:
          severity: warning
          finding: snapshot-space
        annotations:
          summary: '{{ $labels.instname }} on {{ $labels.instance }} uses {{ $value | printf "%.1f" }}% of its snapshot space'
          description: A snapshot that fills up is lost. Extend it, or remove it. For more, run "pcp dmstats check" on the host.
      - alert: DmstatsVdoRecovering
        expr: vdo_dev_in_recovery_mode{job="dmstats"} == 1
        for: 1m
        labels:
          severity: warning
          finding: vdo-recovering
        annotations:
          summary: "{{ $labels.instname }} on {{ $labels.instance }} is recovering from an unclean stop"
          description: It cannot tell how full it is until that ends. For more, run "pcp dmstats check" on the host.
      - alert: DmstatsNotScraped
        expr: absent(up{job="dmstats"})
        for: 3m
        labels:
          severity: warning
          finding: no-data
        annotations:
          summary: Prometheus has no target in the job dmstats
          description: No other alert of this file can fire. Add the job, under that name.
      - alert: DmstatsScrapeDown
        expr: up{job="dmstats"} == 0
        for: 3m
        labels:
          severity: warning
          finding: no-data
        annotations:
          summary: "{{ $labels.instance }} cannot be scraped"
          description: The host, its pmproxy or its pmcd is down, or the scrape takes too long. For more, run "pcp dmstats doctor" on the host.
      - alert: DmstatsAgentSilent
        expr: up{job="dmstats"} == 1 unless on (instance) dmstats_agent_readings{job="dmstats", instname="dmdevice"}
        for: 3m
        labels:
          severity: warning
          finding: no-data
        annotations:
          summary: "{{ $labels.instance }} has no dm agent that answers"
          description: The agent is dead, absent, the stock one or too old, or the scrape does not name dmstats.agent. For more, run "pcp dmstats doctor" on the host.
      - alert: DmstatsUnsteady
        expr: changes(((1 * up{job="dmstats"} and on (instance) dmstats_agent_readings{job="dmstats", instname="dmdevice"}) or 0 * up{job="dmstats"})[15m:1m]) >= 5
        for: 3m
        labels:
          severity: warning
          finding: no-data
        annotations:
          summary: "{{ $labels.instance }} keeps dropping out"
          description: Other alerts may not last long enough to fire. The scrape times out, or the agent keeps dying. For more, run "pcp dmstats doctor" on the host.
      - alert: DmstatsAgentFailing
        expr: irate(dmstats_agent_errors{job="dmstats"}[5m]) > 0 or irate(dmstats_agent_timeouts{job="dmstats"}[5m]) > 0
        for: 3m
        labels:
          severity: warning
          finding: no-data
        annotations:
          summary: The family {{ $labels.instname }} on {{ $labels.instance }} keeps failing or being late
          description: Its alerts may be blind. The agent's log has the cause. For more, run "pcp dmstats doctor" on the host.
      - alert: DmstatsNoStatus
        expr: ((dmthin_pool_size{job="dmstats"} unless dmthin_pool_health{job="dmstats"}) or (dmcache_size{job="dmstats"} unless dmcache_health{job="dmstats"}) or (dmthin_backing_unallocated_bytes{job="dmstats"} unless dmthin_backing_free_bytes{job="dmstats"})) unless on (instance, instname) dmdevice_silent_seconds{job="dmstats"} >= 10
        for: 3m
        labels:
          severity: warning
          finding: no-data
        annotations:
          summary: "{{ $labels.instname }} on {{ $labels.instance }} gives no status"
          description: Its health or its free space is not known. For more, run "pcp dmstats doctor" on the host.
      - alert: DmstatsLvmSilent
        expr: dmlvm_report_silent_seconds{job="dmstats"} >= 10 or (dmlvm_report_silent_seconds{job="dmstats"} unless dmlvm_report_age_seconds{job="dmstats"})
        for: 3m
        labels:
          severity: warning
          finding: no-data
        annotations:
          summary: LVM on {{ $labels.instance }} gives no whole report
          description: A lost disk may be unseen. For more, run "pcp dmstats doctor" on the host.
