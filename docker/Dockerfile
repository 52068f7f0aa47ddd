# Build from the package's root, after `npm install`:
#   docker build -t catenet:local -f docker/Dockerfile .
FROM node:20-bookworm-slim
RUN apt-get update \
 && apt-get install -y --no-install-recommends iproute2 redis-server \
 && rm -rf /var/lib/apt/lists/*
COPY dist/node.js /opt/catenet/node.js
CMD ["node", "/opt/catenet/node.js"]
