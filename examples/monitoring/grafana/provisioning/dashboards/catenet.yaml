apiVersion: 1
providers:
  - name: catenet
    type: file
    options:
      path: /etc/grafana/dashboards
