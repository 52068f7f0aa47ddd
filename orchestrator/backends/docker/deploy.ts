// Creates a plan's networks and containers on an engine.
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../../node/runtime/system';
import { EnvironmentError, InputError } from '../../errors';
import { quote } from '../../input/words';
import { thisOwner } from '../../owner';
import { lookUp, type Topology } from '../../topology/topology';
import { DockerError, inParallel, type DockerEngine } from './engine';
import { listLabs, sweep } from './inventory';
import { dockerName, LABEL, REDIS_PORT, TUN } from './names';
import { planLab, type ContainerPlan, type NetworkPlan, type Plan } from './plan';
import { machineSubnets, parseBlock, Subnets, type Block } from './subnets';

/** Another run may take a subnet between our looking and our asking. */
const SUBNET_ATTEMPTS = 5;
/** How long a clean-up waits for an engine that is restarting. */
const RESTART_PATIENCE_MS = 8000;
const RETRY_MS = 250;

/** One attempt at a lab, which owns what it creates. */
export class Deployment {
  private readonly instance = randomUUID();
  /** The id of each network, by its key: Docker 20.10 can let two that are created at once have one name. */
  private readonly networks = new Map<string, string>();
  private readonly labels: Readonly<Record<string, string>>;

  constructor(
    private readonly engine: DockerEngine,
    private readonly lab: string,
    private readonly stays: boolean,
    private readonly signal?: AbortSignal,
  ) {
    this.labels = { [LABEL.instance]: this.instance, ...(stays ? {} : { [LABEL.owner]: thisOwner() }) };
  }

  /** Creates everything, and starts what starts at once but for the monitor. After a failure, call `remove`. */
  async create(topology: Topology, seed: number): Promise<void> {
    if ((await listLabs(this.engine)).has(this.lab)) throw this.nameTaken();
    try {
      const plan = await this.createNetworks(topology, seed);
      await firstThenRest(
        plan.containers.filter(({ inside }) => !inside),
        (container) => this.createContainer(container),
      );
      await inParallel(
        plan.containers.filter(({ inside }) => inside),
        (container) => this.createContainer(container),
      );
      // A program is started once its host's TUN device is there.
      const starting = plan.containers.filter(
        ({ start, role }) => start && role !== 'monitor' && role !== 'program',
      );
      await inParallel(starting, ({ name }) => this.start(name));
    } catch (error) {
      throw error instanceof DockerError && error.status === 409 && /already/.test(error.message)
        ? this.nameTaken()
        : error;
    }
  }

  /** Last, because nodes wait for its first word: so they begin together, as they do in the simulator. */
  startMonitor(): Promise<void> {
    return this.start(dockerName(this.lab, 'monitor'));
  }

  async remove(): Promise<void> {
    for (const giveUpMs = performance.now() + RESTART_PATIENCE_MS; ; await sleep(RETRY_MS)) {
      try {
        return await sweep(this.engine, LABEL.instance, this.instance);
      } catch (error) {
        if (!this.engine.isSilent && performance.now() < giveUpMs) continue;
        const command = this.stays ? `down ${this.lab}` : 'clean';
        const left = `lab ${this.lab} may be left: ${messageOf(error)}; remove it with "catenet ${command}"`;
        throw new EnvironmentError(left, { cause: error });
      }
    }
  }

  private nameTaken(): InputError {
    const remedy = `remove it with "catenet down ${this.lab}", or give another name with --lab`;
    return new InputError(`a lab named ${quote(this.lab)} exists; ${remedy}`);
  }

  private async start(container: string): Promise<void> {
    this.signal?.throwIfAborted();
    await this.engine.call(`start ${container}`, (docker) => docker.getContainer(container).start());
  }

  private async createNetworks(topology: Topology, seed: number): Promise<Plan> {
    for (let attempt = 1; ; attempt++) {
      const plan = planLab(topology, this.lab, seed, Subnets.avoiding(await this.subnetsInUse()));
      try {
        await firstThenRest(plan.networks, (network) => this.createNetwork(network));
        return plan;
      } catch (error) {
        const overlaps = error instanceof DockerError && /overlap/i.test(error.message);
        if (!overlaps || attempt === SUBNET_ATTEMPTS) throw error;
        await this.remove();
      }
    }
  }

  private async subnetsInUse(): Promise<Block[]> {
    const networks = await this.engine.call('list networks', (docker) => docker.listNetworks());
    const subnets = networks.flatMap(({ IPAM }) => IPAM?.Config?.map(({ Subnet }) => Subnet ?? '') ?? []);
    return [...subnets.flatMap((cidr) => parseBlock(cidr) ?? []), ...machineSubnets()];
  }

  private async createNetwork({ key, name, subnet, internal, options, labels }: NetworkPlan): Promise<void> {
    this.signal?.throwIfAborted();
    const { id } = await this.engine.call(`create network ${name}`, (docker) =>
      docker.createNetwork({
        Name: name,
        Driver: 'bridge',
        CheckDuplicate: true,
        Internal: internal,
        IPAM: { Driver: 'default', Config: [{ Subnet: subnet }] },
        Options: options,
        Labels: { ...labels, ...this.labels },
      }),
    );
    this.networks.set(key, id);
  }

  private async createContainer(plan: ContainerPlan): Promise<void> {
    this.signal?.throwIfAborted();
    const endpoints = plan.networks.map(
      ([key, address]) => [lookUp(this.networks, key), { IPAMConfig: { IPv4Address: address } }] as const,
    );
    // An empty host port asks for a free one.
    const ports =
      plan.role === 'redis' ? { [`${REDIS_PORT}/tcp`]: [{ HostIp: '127.0.0.1', HostPort: '' }] } : {};
    await this.engine.call(`create ${plan.name}`, (docker) =>
      docker.createContainer({
        name: plan.name,
        Image: plan.image,
        Cmd: plan.command && [...plan.command],
        Env: Object.entries(plan.environment).map(([name, value]) => `${name}=${value}`),
        Labels: { ...plan.labels, ...this.labels },
        ExposedPorts: Object.fromEntries(Object.keys(ports).map((port) => [port, {}])),
        HostConfig: {
          CapAdd: plan.capabilities,
          NetworkMode: plan.inside ? `container:${plan.inside.name}` : endpoints[0]?.[0],
          PortBindings: ports,
          ...(plan.kernel && {
            Devices: [TUN],
            Sysctls: plan.kernel.sysctls,
            ExtraHosts: [...plan.kernel.names],
          }),
        },
        // Engines before API 1.44 take one network here; the others are connected before the start.
        NetworkingConfig: { EndpointsConfig: Object.fromEntries(endpoints.slice(0, 1)) },
      }),
    );
    for (const [network, EndpointConfig] of endpoints.slice(1)) {
      await this.engine.call(`connect ${plan.name} to a network`, (docker) =>
        docker.getNetwork(network).connect({ Container: plan.name, EndpointConfig }),
      );
    }
  }
}

/** Of two attempts at one name, the one that gets the first item goes on, and the other takes nothing from it. */
async function firstThenRest<T>(items: readonly T[], work: (item: T) => Promise<void>): Promise<void> {
  await inParallel(items.slice(0, 1), work);
  await inParallel(items.slice(1), work);
}
