apiVersion: 1
datasources:
  - name: Prometheus
    uid: catenet-prometheus
    type: prometheus
    access: proxy
    url: http://prometheus:9090
    isDefault: true
    jsonData:
      # This has to match scrape_interval in prometheus.yml.
      timeInterval: 2s
