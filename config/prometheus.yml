# Has Prometheus scrape the dm agent through pmproxy. List each host in place of HOST.
scrape_configs:
  - job_name: dmstats
    scrape_interval: 60s
    params:
      names:
        [
          'dmstats.histogram.bucket,dmstats.read_bytes,dmstats.write_bytes,dmstats.io_ticks,dmthin.pool,dmraid.legs.failed,dmmultipath.paths',
        ]
    static_configs:
      - targets: ['HOST:44322']
