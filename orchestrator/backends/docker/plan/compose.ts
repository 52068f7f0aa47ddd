import { Document, visit } from 'yaml';
import type { Topology } from '../../../topology/common/topology';
import { checkProgramsForCompose, dependenciesOf } from './compose-programs';
import { NO_ENTRY_POINT, skipsEntryPoint } from './entry-point';
import { healthCheck, type HealthCheck } from './health';
import { digest, IMAGE, LABEL, REDIS_PORT, TUN } from './names';
import { planLab, type ContainerPlan } from './plan';
import { checkPlan } from './subnet-checks';
import { Subnets } from './subnets';

const SEED = 1;
const HEADER = `# Written by "catenet compose": change the topology, not this file.
# "docker compose up" builds the image if it is missing. After an upgrade of catenet, add --build.
# Redis listens on 127.0.0.1, at the port in CATENET_REDIS_PORT (default ${REDIS_PORT}).
# If that port is taken, choose another: CATENET_REDIS_PORT=6380 docker compose up
# If the subnets below are taken ("Pool overlaps"), "catenet doctor TOPOLOGY" names what holds them.
# To move them, set CATENET_SUBNETS to a free range and write this file again.
`;

/**
 * Compose keeps using an image that is already there. One from before the metrics would ignore their port in silence,
 * and can be told by its lack of a copy of the Dockerfile.
 */
const REQUIRE_METRICS = `if [ -e /opt/catenet/Dockerfile ]; then exec "$@"; fi
echo 'this ${IMAGE} is too old to serve metrics: run "docker compose up --build"' >&2; exit 1`;

export interface ComposeFileOptions {
  /** The folder of catenet's package: an absolute path, or a path from the compose file. */
  readonly context?: string;
  readonly metricsPort?: number;
}

/** Writes a compose file that works with both "docker compose" and docker-compose 1.29. */
export function composeFile(
  topology: Topology,
  lab: string,
  { context = '../..', metricsPort }: ComposeFileOptions = {},
): string {
  checkPlan(topology);
  checkProgramsForCompose(topology);
  const { containers, networks } = planLab(
    topology,
    lab,
    SEED,
    Subnets.forCompose(lab),
    undefined,
    metricsPort,
  );
  const document = {
    services: new Map(
      containers.map((container) => [
        container.service,
        service(
          topology,
          withHostDigest(container, containers),
          context,
          healthCheck(container, lab, containers),
        ),
      ]),
    ),
    networks: new Map(
      networks.map(({ key, name, subnet, range, internal, options, labels }) => [
        key,
        {
          name,
          internal,
          driver_opts: unlessEmpty(options),
          ipam: { config: [{ subnet, ip_range: range }] },
          labels,
        },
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

/** The Linux host or real router that a container is a part of. */
const hostOf = ({ usesTun, node, labels }: ContainerPlan): string | undefined =>
  usesTun ? node : (labels[LABEL.kernelOf] ?? labels[LABEL.host]);

/**
 * Compose replaces a container whose settings have changed, and may keep those that share its namespaces, which then
 * never work again. With this label, a change of a node or of its kernel container changes all the parts of that host.
 */
function withHostDigest(plan: ContainerPlan, all: readonly ContainerPlan[]): ContainerPlan {
  const host = hostOf(plan);
  if (host === undefined) return plan;
  const settings = JSON.stringify(all.filter((each) => hostOf(each) === host && each.role !== 'program'));
  return { ...plan, labels: { ...plan.labels, [LABEL.hostDigest]: digest(settings).toString('base64url') } };
}

function service(
  topology: Topology,
  plan: ContainerPlan,
  context: string,
  health: HealthCheck | undefined,
): object {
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
    usesTun,
    kernel,
    hostContainer: inside,
  } = plan;
  const guard = role === 'monitor' && plan.ports.length > 0 ? ['sh', '-c', REQUIRE_METRICS, 'sh'] : [];
  // `pid` and `network_mode` imply a dependency, by which "docker compose restart" goes in order. Naming the same service
  // in `depends_on` would replace that one, so a program waits for the health of its node, which covers the kernel.
  const hostIsReady = inside && {
    [inside.nodeService]: { condition: 'service_healthy' },
    ...(plan.program && dependenciesOf(topology, plan.program)),
  };
  return {
    image,
    // Only the first service builds the image, or Compose would build it for each.
    build: role === 'redis' ? { context: literal(context), dockerfile: 'docker/Dockerfile' } : undefined,
    pull_policy: image === IMAGE ? 'never' : undefined,
    container_name: name,
    entrypoint: plan.program && skipsEntryPoint(plan.program) ? NO_ENTRY_POINT : undefined,
    command: command && [...guard, ...command].map(literal),
    profiles: start ? undefined : ['off'],
    depends_on: role === 'monitor' ? ['redis'] : hostIsReady,
    ports:
      role === 'redis'
        ? [`127.0.0.1:\${CATENET_REDIS_PORT:-${REDIS_PORT}}:${REDIS_PORT}`]
        : unlessEmpty(plan.ports.map(({ host = '', container }) => `127.0.0.1:${host}:${container}`)),
    cap_add: unlessEmpty(capabilities),
    devices: usesTun ? [TUN.PathOnHost] : undefined,
    ...(kernel && {
      pid: `service:${kernel.nodeContainer.service}`,
      hostname: kernel.hostname,
      dns: kernel.nameServers,
      sysctls: kernel.sysctls,
      extra_hosts: unlessEmpty(kernel.names),
    }),
    healthcheck: health && {
      test: ['CMD', ...health.command.map(literal)],
      interval: health.interval,
      timeout: health.timeout,
      retries: health.retries,
      start_period: health.startPeriod,
    },
    labels,
    network_mode: kernel ? 'none' : inside && `service:${inside.service}`,
    networks:
      networks.length === 0
        ? undefined
        : new Map(networks.map(([key, address, aliases]) => [key, { ipv4_address: address, aliases }])),
    environment: unlessEmpty(
      Object.fromEntries(Object.entries(environment).map(([key, value]) => [key, literal(value)])),
    ),
  };
}

/** Escapes each "$", which Compose would otherwise expand. */
const literal = (text: string): string => text.split('$').join('$$');

const unlessEmpty = <T extends object>(value: T): T | undefined =>
  Object.keys(value).length > 0 ? value : undefined;
