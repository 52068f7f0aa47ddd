# Build from the package's root, after `npm install`:
#   docker build -t catenet:local -f docker/Dockerfile .
FROM node:20-bookworm-slim
RUN apt-get update \
 && apt-get install -y --no-install-recommends iproute2 iputils-ping redis-server traceroute \
 && rm -rf /var/lib/apt/lists/*
# The version of koffi must match the one in package-lock.json.
RUN npm install --prefix /opt/catenet --ignore-scripts --no-audit --no-fund koffi@3.3.4
COPY dist/node.js dist/monitor.js /opt/catenet/
CMD ["node", "/opt/catenet/node.js"]
