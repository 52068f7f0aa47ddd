import { Document, visit } from 'yaml';
import { TUN_DEVICE } from '../../../../node/base/config';
import type { Topology } from '../../../topology/common/topology';
import { IMAGE, REDIS_PORT, TUN } from './names';
import { planLab, type ContainerPlan } from './plan';
import { Subnets } from './subnets';

const SEED = 1;
const HEADER = `# Written by "catenet compose": change the topology, not this file.
# Build the image once with "catenet image", then run "docker compose up".
# Redis listens on 127.0.0.1, at the port in CATENET_REDIS_PORT (default ${REDIS_PORT}).
`;

/** Writes a compose file that works with both "docker compose" and docker-compose 1.29. */
export function composeFile(topology: Topology, lab: string): string {
  const { containers, networks } = planLab(topology, lab, SEED, Subnets.forCompose(lab));
  const document = {
    services: new Map(containers.map((container) => [container.service, service(container)])),
    networks: new Map(
      networks.map(({ key, name, subnet, internal, options, labels }) => [
        key,
        { name, internal, driver_opts: unlessEmpty(options), ipam: { config: [{ subnet }] }, labels },
      ]),
    ),
  };
  // docker-compose reads YAML 1.1, in which an unquoted `no` is false. "docker compose" also reads `0X1F` as a number.
  const yaml = new Document(document, { compat: 'yaml-1.1', aliasDuplicateObjects: false });
  visit(yaml, {
    Scalar(_key, scalar) {
      if (typeof scalar.value === 'string' && /^-?\d[\w-]*$/.test(scalar.value)) scalar.type = 'QUOTE_DOUBLE';
    },
  });
  return HEADER + yaml.toString({ lineWidth: 0 });
}

function service(plan: ContainerPlan): object {
  const {
    name,
    role,
    image,
    start,
    command,
    environment,
    capabilities,
    networks,
    labels,
    tunHost: kernel,
    hostContainer: inside,
  } = plan;
  const hostIsReady = inside && { [inside.service]: { condition: 'service_healthy' } };
  return {
    image,
    pull_policy: image === IMAGE ? 'never' : undefined,
    container_name: name,
    command: command?.map(literal),
    profiles: start ? undefined : ['off'],
    depends_on: role === 'monitor' ? ['redis'] : hostIsReady,
    ports: role === 'redis' ? [`127.0.0.1:\${CATENET_REDIS_PORT:-${REDIS_PORT}}:${REDIS_PORT}`] : undefined,
    cap_add: unlessEmpty(capabilities),
    ...(kernel && {
      devices: [TUN.PathOnHost],
      sysctls: kernel.sysctls,
      extra_hosts: unlessEmpty(kernel.names),
      healthcheck: { test: ['CMD', 'ip', 'link', 'show', TUN_DEVICE], interval: '2s', retries: 30 },
    }),
    labels,
    network_mode: inside && `service:${inside.service}`,
    networks: inside
      ? undefined
      : new Map(networks.map(([key, address]) => [key, { ipv4_address: address }])),
    environment: unlessEmpty(
      Object.fromEntries(Object.entries(environment).map(([key, value]) => [key, literal(value)])),
    ),
  };
}

/** Escapes each "$", which Compose would otherwise expand. */
const literal = (text: string): string => text.split('$').join('$$');

const unlessEmpty = <T extends object>(value: T): T | undefined =>
  Object.keys(value).length > 0 ? value : undefined;
