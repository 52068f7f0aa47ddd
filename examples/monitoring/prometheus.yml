scrape_configs:
  - job_name: catenet
    # With the fast timers, a lab repairs its routes in about a second.
    scrape_interval: 2s
    static_configs:
      # This name works on the lab's access network. A Prometheus outside Docker uses 127.0.0.1 and the published port.
      - targets: ['metrics:9464']
