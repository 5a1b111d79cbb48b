# Has Prometheus scrape the dm agent through pmproxy. List each host in place of HOST.
rule_files:
  - prometheus/alerts.yml

scrape_configs:
  # The alerts and the dashboard select this name.
  - job_name: dmstats
    scrape_interval: 60s
    # pmproxy fetches each name in turn, and the agent may wait some seconds for each while a device hangs.
    scrape_timeout: 50s
    params:
      # pmproxy fails a scrape whose last name is unknown, so that one is pmcd's own.
      names:
        [
          'dmstats.histogram.bucket,dmstats.read,dmstats.write,dmstats.read_bytes,dmstats.write_bytes,dmstats.reads_time,dmstats.writes_time,dmstats.in_progress,dmstats.io_ticks,dmstats.coverage,dmdevice,dmthin.pool,dmthin.backing,dmsnapshot,vdo.dev,dmcache,dmwritecache.failed,dmraid,dmmultipath.paths,dmverity,dmintegrity,dmlvm.vg,dmlvm.pv.missing,dmlvm.report,dmstats.agent,pmcd.numagents',
        ]
    static_configs:
      - targets: ['HOST:44322']
