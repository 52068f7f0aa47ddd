# Build from the root of a clone, or of the installed package:
#   docker build -t catenet:local -f docker/Dockerfile .
FROM node:24-bookworm-slim AS build
WORKDIR /src
COPY package*.json ./
# koffi is a native module, so it is installed beside the bundles.
RUN npm install --prefix /opt/catenet --ignore-scripts --no-audit --no-fund \
    "koffi@$(node -p 'require("./package.json").dependencies.koffi')"
# A clone is built from its source. The installed package has no lockfile and no source, but has dist/.
RUN if [ -f package-lock.json ]; then npm ci --omit=dev --ignore-scripts --no-audit --no-fund; fi
COPY . .
RUN if [ -f package-lock.json ]; then node scripts/build-node.js; fi
# catenet compares these three files with its own, to see whether the image is current.
RUN cp dist/node.js dist/monitor.js docker/Dockerfile /opt/catenet/

FROM node:24-bookworm-slim
RUN apt-get update \
 && apt-get install -y --no-install-recommends bird2 frr iproute2 iputils-ping redis-server traceroute \
 && rm -rf /var/lib/apt/lists/*
COPY --from=build /opt/catenet /opt/catenet
CMD ["node", "/opt/catenet/node.js"]
