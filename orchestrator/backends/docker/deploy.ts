// Creates a plan's networks and containers on an engine.
import { randomUUID } from 'node:crypto';
import { networkInterfaces } from 'node:os';
import { InputError } from '../../errors';
import { quote } from '../../input/words';
import type { Topology } from '../../topology/topology';
import { DockerError, inParallel, type DockerEngine } from './engine';
import { listLabs, sweep } from './inventory';
import { dockerName, IMAGE, LABEL, REDIS_PORT } from './names';
import { planLab, type ContainerPlan, type NetworkPlan, type Plan } from './plan';
import { parseBlock, Subnets, type Block } from './subnets';

/** Another run may take a subnet between our looking and our asking. */
const SUBNET_ATTEMPTS = 3;

/** One attempt at a lab, which owns what it creates. */
export class Deployment {
  private readonly instance = randomUUID();

  constructor(
    private readonly engine: DockerEngine,
    private readonly lab: string,
    private readonly signal?: AbortSignal,
  ) {}

  /** Creates everything, and starts what starts at once. After a failure, call `remove`. */
  async create(topology: Topology, seed: number): Promise<void> {
    if ((await listLabs(this.engine)).has(this.lab)) {
      const remedy = `remove it with "catenet down ${this.lab}", or give another name with --lab`;
      throw new InputError(`a lab named ${quote(this.lab)} exists; ${remedy}`);
    }
    const plan = await this.createNetworks(topology, seed);
    await inParallel(plan.containers, async (container) => {
      await this.createContainer(container);
      if (container.start && container.role !== 'monitor') await this.start(container.name);
    });
    // Last, because nodes wait for its first word: so they begin together, as they do in the simulator.
    await this.start(dockerName(this.lab, 'monitor'));
  }

  async start(container: string): Promise<void> {
    this.signal?.throwIfAborted();
    await this.engine.call(`start ${container}`, (docker) => docker.getContainer(container).start());
  }

  remove(): Promise<void> {
    return sweep(this.engine, LABEL.instance, this.instance);
  }

  private async createNetworks(topology: Topology, seed: number): Promise<Plan> {
    for (let attempt = 1; ; attempt++) {
      const plan = planLab(topology, this.lab, seed, Subnets.avoiding(await this.subnetsInUse()));
      try {
        await inParallel(plan.networks, (network) => this.createNetwork(network));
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
    return [
      ...networks.flatMap(({ IPAM }) => IPAM?.Config?.map(({ Subnet }) => Subnet) ?? []),
      ...Object.values(networkInterfaces()).flatMap((addresses) => addresses?.map(({ cidr }) => cidr) ?? []),
    ].flatMap((cidr) => parseBlock(cidr ?? '') ?? []);
  }

  private async createNetwork({ name, subnet, internal, options, labels }: NetworkPlan): Promise<void> {
    this.signal?.throwIfAborted();
    await this.engine.call(`create network ${name}`, (docker) =>
      docker.createNetwork({
        Name: name,
        Driver: 'bridge',
        CheckDuplicate: true,
        Internal: internal,
        IPAM: { Driver: 'default', Config: [{ Subnet: subnet }] },
        Options: options,
        Labels: { ...labels, [LABEL.instance]: this.instance },
      }),
    );
  }

  private async createContainer(plan: ContainerPlan): Promise<void> {
    this.signal?.throwIfAborted();
    const endpoints = plan.networks.map(
      ([key, address]) => [dockerName(this.lab, key), { IPAMConfig: { IPv4Address: address } }] as const,
    );
    // An empty host port asks for a free one.
    const ports =
      plan.role === 'redis' ? { [`${REDIS_PORT}/tcp`]: [{ HostIp: '127.0.0.1', HostPort: '' }] } : {};
    await this.engine.call(`create ${plan.name}`, (docker) =>
      docker.createContainer({
        name: plan.name,
        Image: IMAGE,
        Cmd: [...plan.command],
        Env: Object.entries(plan.environment).map(([name, value]) => `${name}=${value}`),
        Labels: { ...plan.labels, [LABEL.instance]: this.instance },
        ExposedPorts: Object.fromEntries(Object.keys(ports).map((port) => [port, {}])),
        HostConfig: { CapAdd: plan.capabilities, NetworkMode: endpoints[0]?.[0], PortBindings: ports },
        // Engines before API 1.44 take one network here; the others are connected before the start.
        NetworkingConfig: { EndpointsConfig: Object.fromEntries(endpoints.slice(0, 1)) },
      }),
    );
    for (const [network, EndpointConfig] of endpoints.slice(1)) {
      await this.engine.call(`connect ${plan.name} to ${network}`, (docker) =>
        docker.getNetwork(network).connect({ Container: plan.name, EndpointConfig }),
      );
    }
  }
}
