# Prometheus and Grafana for a lab that was started with --metrics. docs/guides/counters.md has the steps.
#
#   npx catenet up compose/diamond/topology.yaml --metrics 9464
#   CATENET_LAB=diamond docker compose -f examples/monitoring/compose.yaml up -d
#
# Grafana is then at http://127.0.0.1:3000, and Prometheus at http://127.0.0.1:9090.
services:
  prometheus:
    image: prom/prometheus:v3.5.0
    volumes:
      - ./prometheus.yml:/etc/prometheus/prometheus.yml:ro
    ports:
      - "127.0.0.1:9090:9090"
    networks: [default, lab]
  grafana:
    image: grafana/grafana:12.1.0
    environment:
      # Anyone who can reach the port may look at the dashboard without logging in.
      GF_AUTH_ANONYMOUS_ENABLED: "true"
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/catenet.json
    volumes:
      - ./grafana/provisioning/datasources:/etc/grafana/provisioning/datasources:ro
      - ./grafana/provisioning/dashboards:/etc/grafana/provisioning/dashboards:ro
      - ./grafana/dashboards:/etc/grafana/dashboards:ro
    ports:
      - "127.0.0.1:3000:3000"
networks:
  lab:
    external: true
    name: catenet-${CATENET_LAB:-diamond}.access
