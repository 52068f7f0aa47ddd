// Creates a plan's networks and containers on their engines, each as soon as what it needs is there.
import type { ContainerCreateOptions, HostConfig } from 'dockerode';
import pLimit from 'p-limit';
import { itemAt } from '../../../node/base/arrays';
import { lookUp } from '../../topology/topology';
import { startContainer } from './containers';
import { allDone, CONCURRENCY, type DockerEngine } from './engine';
import { ACCESS, LABEL, MANAGEMENT, REDIS_PORT, TUN } from './names';
import type { ContainerPlan, NetworkPlan, Plan } from './plan';
import { progress } from './progress';
import { findManager } from './swarm';

/**
 * A lab uses no names, yet Docker 20.10 runs a second dockerd and ten iptables to give each container a resolver:
 * a fifth of the cost of a start. It has no switch for that, but gives up on the resolver, with a line in its own
 * log, if `ndots` is no number. Look-ups are then refused at once. Other versions are left to their own ways.
 */
const NO_RESOLVER = { version: /^20\.10\./, settings: { Dns: ['127.0.0.1'], DnsOptions: ['ndots:none'] } };

/**
 * Without Don't Fragment on a node's UDP, the machines cut up and rejoin a VXLAN packet that is too long for the
 * path between them. With it, they would drop the first, and have the node's kernel fragment the rest before netem.
 */
const ON_OVERLAY = { 'net.ipv4.ip_no_pmtu_disc': '1' };

/** One engine, and the work that waits for it. */
interface Site {
  readonly engine: DockerEngine;
  readonly settings: HostConfig;
  readonly inTurn: pLimit.Limit;
}

export class Construction {
  private sites: Site[] = [];
  private manager: DockerEngine;
  private readonly networks: ReadonlyMap<string, NetworkPlan>;
  /** The id of each network, by its key: Docker 20.10 can let two that are created at once have one name. */
  private readonly ids = new Map<string, Promise<string>>();
  /** An engine makes networks in turn, but in any order: the first node's might come last, while cores stood idle. */
  private readonly inOrder: pLimit.Limit;
  /** All that has been begun. */
  private readonly works: Promise<unknown>[] = [];
  /** Aborted with the first failure, after which nothing more is begun. */
  private readonly failure = new AbortController();

  constructor(
    private readonly engine: DockerEngine,
    private readonly plan: Plan,
    private readonly labels: Readonly<Record<string, string>>,
    private readonly signal?: AbortSignal,
  ) {
    this.manager = engine;
    this.inOrder = pLimit(2 * engine.all.length);
    this.networks = new Map(plan.networks.map((network) => [network.key, network]));
  }

  /** Done when everything exists, Redis runs, and every node has been told to start. */
  async begin(): Promise<void> {
    const { all, note } = this.engine;
    this.sites = await Promise.all(all.map(siteOf));
    if (all.length > 1) this.manager = await findManager(all);
    const { containers } = this.plan;
    const withRole = (...roles: string[]): ContainerPlan[] =>
      containers.filter(({ role }) => roles.includes(role));
    const [redis, nodes] = [itemAt(withRole('redis'), 0), withRole('gateway', 'host')];
    const onStarted = progress(note, nodes.filter(({ start }) => start).length, 'nodes have started');
    // Of two attempts at one name, the one that gets the first network and container goes on, and the other takes
    // nothing from it. That network also names the other engines, before anything is on them.
    await this.idOf(ACCESS);
    await this.create(redis);
    const launch = (node: ContainerPlan): Promise<void> =>
      new Promise((told, failed) => {
        const work = async (): Promise<void> => {
          await this.create(node);
          const started = node.start && this.start(node).then(onStarted);
          told();
          await started;
        };
        this.inTurn(node, work).catch(failed);
      });
    const create = (plan: ContainerPlan): Promise<void> => this.inTurn(plan, () => this.create(plan));
    await Promise.all([
      this.inTurn(redis, () => this.start(redis)),
      ...withRole('monitor').map(create),
      ...nodes.map(launch),
    ]);
    // A program is started later, once its host's TUN device is there.
    await Promise.all(withRole('program').map(create));
    // The monitor takes longer to start than a node does beside it, but not than one on a slower machine.
    if (all.length > 1) await allDone(this.works);
  }

  /** Starts the monitor. Done when it and the nodes run. */
  async finish(): Promise<void> {
    const monitors = this.plan.containers.filter(({ role }) => role === 'monitor');
    await allDone([...this.works, ...monitors.map((monitor) => this.start(monitor))]);
  }

  /** Waits for all that has begun, so that a clean-up cannot miss something that is still being created. */
  async abandon(): Promise<void> {
    this.failure.abort();
    await Promise.allSettled([...this.works, ...this.ids.values()]);
  }

  private inTurn({ engine }: ContainerPlan, work: () => Promise<void>): Promise<void> {
    const done = itemAt(this.sites, engine).inTurn(work);
    this.works.push(done);
    done.catch((error: unknown) => this.failure.abort(error));
    return done;
  }

  private checkWanted(): void {
    this.signal?.throwIfAborted();
    this.failure.signal.throwIfAborted();
  }

  private async start({ name }: ContainerPlan): Promise<void> {
    this.checkWanted();
    await startContainer(this.engine, name);
  }

  /** Creates the network, if nothing has needed it before. */
  private idOf(key: string): Promise<string> {
    const id = this.ids.get(key) ?? this.inOrder(() => this.createNetwork(lookUp(this.networks, key)));
    this.ids.set(key, id);
    return id;
  }

  private async createNetwork(plan: NetworkPlan): Promise<string> {
    this.checkWanted();
    const { key, name, subnet, engines, range, internal, options, labels } = plan;
    const { all } = this.engine;
    const spans = engines.length > 1;
    const isSignpost = all.length > 1 && [ACCESS, MANAGEMENT].includes(key);
    const signpost = isSignpost && { [LABEL.engines]: all.map((engine) => engine.name).join() };
    const engine = spans ? this.manager : itemAt(all, itemAt(engines, 0));
    const { id } = await engine.call(`create network ${name}`, (docker) =>
      docker.createNetwork({
        Name: name,
        Driver: spans ? 'overlay' : 'bridge',
        Attachable: spans,
        CheckDuplicate: true,
        Internal: internal,
        IPAM: { Driver: 'default', Config: [{ Subnet: subnet, IPRange: range }] },
        Options: options,
        Labels: { ...labels, ...this.labels, ...signpost },
      }),
    );
    return id;
  }

  private async create(plan: ContainerPlan): Promise<void> {
    const endpoints = await Promise.all(
      plan.networks.map(
        async ([key, address]) => [await this.idOf(key), { IPAMConfig: { IPv4Address: address } }] as const,
      ),
    );
    this.checkWanted();
    const { engine, settings } = itemAt(this.sites, plan.engine);
    const isOnOverlay = plan.networks.some(([key]) => lookUp(this.networks, key).engines.length > 1);
    // An empty host port asks for a free one.
    const ports =
      plan.role === 'redis' ? { [`${REDIS_PORT}/tcp`]: [{ HostIp: '127.0.0.1', HostPort: '' }] } : {};
    const options: ContainerCreateOptions = {
      name: plan.name,
      Image: plan.image,
      Cmd: plan.command && [...plan.command],
      Env: Object.entries(plan.environment).map(([name, value]) => `${name}=${value}`),
      Labels: {
        ...plan.labels,
        ...this.labels,
        ...(this.sites.length > 1 && { [LABEL.engine]: engine.name }),
      },
      ExposedPorts: Object.fromEntries(Object.keys(ports).map((port) => [port, {}])),
      HostConfig: {
        CapAdd: plan.capabilities,
        NetworkMode: plan.inside ? `container:${plan.inside.name}` : endpoints[0]?.[0],
        PortBindings: ports,
        Sysctls: { ...(isOnOverlay && ON_OVERLAY), ...plan.kernel?.sysctls },
        ...(plan.kernel && { Devices: [TUN], ExtraHosts: [...plan.kernel.names] }),
        // Users' own programs get what Docker gives any container.
        ...(!plan.kernel && !plan.inside && settings),
      },
      // Engines before API 1.44 take one network here; the others are connected before the start.
      NetworkingConfig: { EndpointsConfig: Object.fromEntries(endpoints.slice(0, 1)) },
    };
    this.engine.place(plan.name, engine);
    // As `_body`, or dockerode would send the whole configuration in the URL too.
    const request = { _query: { name: plan.name }, _body: options } as ContainerCreateOptions;
    await engine.call(`create ${plan.name}`, (docker) => docker.createContainer(request));
    for (const [network, EndpointConfig] of endpoints.slice(1)) {
      await engine.call(`connect ${plan.name} to a network`, (docker) =>
        docker.getNetwork(network).connect({ Container: plan.name, EndpointConfig }),
      );
    }
  }
}

async function siteOf(engine: DockerEngine): Promise<Site> {
  const { Version } = await engine.call('give its version', (docker) => docker.version());
  const settings = NO_RESOLVER.version.test(Version) ? NO_RESOLVER.settings : {};
  return { engine, settings, inTurn: pLimit(CONCURRENCY) };
}
