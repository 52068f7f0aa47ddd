// Creates the networks and containers of a plan. Each container is created as soon as its networks exist.
import type { ContainerCreateOptions } from 'dockerode';
import pLimit from 'p-limit';
import { itemAt } from '../../../../node/base/arrays';
import { lookUp } from '../../../topology/common/topology';
import { CONCURRENCY, waitForAll } from '../engine/concurrency';
import { type DockerEngine } from '../engine/engine';
import { engineFacts } from '../engine/facts';
import { startContainer } from '../engine/start';
import { findManager } from '../engine/swarm';
import { ACCESS, LABEL, MANAGEMENT, TUN } from '../plan/names';
import type { ContainerPlan, NetworkPlan, Plan } from '../plan/plan';
import { createProgramContainer, readContent } from '../programs/container';
import { mountsHostsFile } from '../programs/hosts-file';
import { endpointSettings } from './endpoint';
import { progressReporter } from './progress';

/**
 * Stops a node on an overlay from setting Don't Fragment on its UDP datagrams. The machines then fragment and
 * reassemble a VXLAN packet that is too long for the path between them. With the flag, they would drop the first such
 * packet, and the node's kernel would fragment the later ones before they reach netem.
 */
const OVERLAY_SYSCTLS = { 'net.ipv4.ip_no_pmtu_disc': '1' };

export class LabBuilder {
  /** Limits the work on containers. There is one limit for each engine. */
  private readonly containerLimits: readonly pLimit.Limit[];
  private manager: DockerEngine;
  private readonly networks: ReadonlyMap<string, NetworkPlan>;
  /**
   * The id of each network, by its key. Names are not enough: Docker 20.10 can give one name to two networks that are
   * created at once.
   */
  private readonly ids = new Map<string, Promise<string>>();
  /**
   * An engine creates networks one at a time, but in any order. This limit keeps them in the order in which the nodes
   * need them, so that the first node can start while the later networks are being created.
   */
  private readonly networkLimit: pLimit.Limit;
  /** All the work on containers that has been queued. */
  private readonly tasks: Promise<unknown>[] = [];
  /** Aborted by the first failure, after which no more work is begun. */
  private readonly failure = new AbortController();

  constructor(
    private readonly engine: DockerEngine,
    private readonly plan: Plan,
    private readonly labels: Readonly<Record<string, string>>,
    private readonly signal?: AbortSignal,
  ) {
    this.manager = engine;
    this.containerLimits = engine.all.map(() => pLimit(CONCURRENCY));
    this.networkLimit = pLimit(2 * engine.all.length);
    this.networks = new Map(plan.networks.map((network) => [network.key, network]));
  }

  /** Resolves when everything exists, Redis runs, and the start of every node has been requested. */
  async begin(): Promise<void> {
    const { all, note } = this.engine;
    if (all.length > 1) this.manager = await findManager(all);
    const { containers } = this.plan;
    const withRole = (...roles: string[]): ContainerPlan[] =>
      containers.filter(({ role }) => roles.includes(role));
    const [redis, nodes] = [itemAt(withRole('redis'), 0), withRole('gateway', 'host')];
    const onStarted = progressReporter(note, nodes.filter(({ start }) => start).length, 'nodes have started');
    // If two processes create a lab of the same name, the process that creates this network and container wins, and the
    // other fails before it has taken anything. The network's labels also name the other engines before anything is
    // created on them.
    await this.idOf(ACCESS);
    await this.create(redis);
    const kernels = new Map(withRole('kernel').map((plan) => [plan.kernel?.nodeContainer.name, plan]));
    const launch = (node: ContainerPlan): Promise<void> =>
      new Promise((resolve, reject) => {
        // A kernel container joins the PID namespace of its node, so it comes second.
        const parts = [node, kernels.get(node.name) ?? []].flat();
        const work = async (): Promise<void> => {
          for (const part of parts) await this.create(part);
          resolve();
          if (!node.start) return;
          for (const part of parts) await this.start(part);
          onStarted();
        };
        this.enqueue(node, work).catch(reject);
      });
    const create = (plan: ContainerPlan): Promise<void> => this.enqueue(plan, () => this.create(plan));
    await Promise.all([
      this.enqueue(redis, () => this.start(redis)),
      ...withRole('monitor').map(create),
      ...nodes.map(launch),
    ]);
    const programs = withRole('program');
    if (programs.length > 0 && (await mountsHostsFile(this.engine))) await waitForAll(this.tasks);
    // A program is started later, once its host's TUN device is there.
    await Promise.all(programs.map(create));
    // The monitor starts more slowly than a node on the same machine, but a node on another machine may be slower
    // still.
    if (all.length > 1) await waitForAll(this.tasks);
  }

  /** Starts the monitor. Resolves when the monitor and the nodes run. */
  async finish(): Promise<void> {
    const monitors = this.plan.containers.filter(({ role }) => role === 'monitor');
    await waitForAll([...this.tasks, ...monitors.map((monitor) => this.start(monitor))]);
  }

  /** Waits for all the work that has begun, so that a clean-up cannot miss something that is still being created. */
  async abandon(): Promise<void> {
    this.failure.abort();
    await Promise.allSettled([...this.tasks, ...this.ids.values()]);
  }

  private enqueue({ engine }: ContainerPlan, work: () => Promise<void>): Promise<void> {
    const done = itemAt(this.containerLimits, engine)(work);
    this.tasks.push(done);
    done.catch((error: unknown) => this.failure.abort(error));
    return done;
  }

  private throwIfAborted(): void {
    this.signal?.throwIfAborted();
    this.failure.signal.throwIfAborted();
  }

  private async start({ name }: ContainerPlan): Promise<void> {
    this.throwIfAborted();
    await startContainer(this.engine, name);
  }

  /** Returns the id of a network, and creates the network when it is first needed. */
  private idOf(key: string): Promise<string> {
    const id = this.ids.get(key) ?? this.networkLimit(() => this.createNetwork(lookUp(this.networks, key)));
    this.ids.set(key, id);
    return id;
  }

  private async createNetwork(plan: NetworkPlan): Promise<string> {
    this.throwIfAborted();
    const { key, name, subnet, engines, range, internal, options, labels } = plan;
    const { all } = this.engine;
    const spans = engines.length > 1;
    const listsEngines = all.length > 1 && [ACCESS, MANAGEMENT].includes(key);
    const enginesLabel = listsEngines && { [LABEL.engines]: all.map((engine) => engine.name).join() };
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
        Labels: { ...labels, ...this.labels, ...enginesLabel },
      }),
    );
    return id;
  }

  private async create(plan: ContainerPlan): Promise<void> {
    const engine = itemAt(this.engine.all, plan.engine);
    const { product } = await engineFacts(engine);
    const endpoints = await Promise.all(
      plan.networks.map(
        async ([key, address, aliases]) =>
          [await this.idOf(key), endpointSettings(product, address, aliases)] as const,
      ),
    );
    this.throwIfAborted();
    const isOnOverlay = plan.networks.some(([key]) => lookUp(this.networks, key).engines.length > 1);
    // An empty host port asks for a free one.
    const ports = Object.fromEntries(
      plan.ports.map(({ container, host = '' }) => [
        `${container}/tcp`,
        [{ HostIp: '127.0.0.1', HostPort: String(host) }],
      ]),
    );
    const { kernel, program } = plan;
    const options: ContainerCreateOptions = {
      Hostname: kernel?.hostname,
      name: plan.name,
      Image: plan.image,
      Cmd: plan.command && [...plan.command],
      Env: Object.entries(plan.environment).map(([name, value]) => `${name}=${value}`),
      Labels: {
        ...plan.labels,
        ...this.labels,
        ...(this.engine.all.length > 1 && { [LABEL.engine]: engine.name }),
      },
      ExposedPorts: Object.fromEntries(Object.keys(ports).map((port) => [port, {}])),
      HostConfig: {
        CapAdd: plan.capabilities,
        NetworkMode: plan.hostContainer ? `container:${plan.hostContainer.name}` : endpoints[0]?.[0],
        PortBindings: ports,
        Sysctls: { ...(isOnOverlay && OVERLAY_SYSCTLS), ...kernel?.sysctls },
        ...(plan.usesTun && { Devices: [TUN] }),
        ...(kernel && {
          NetworkMode: 'none',
          PidMode: `container:${kernel.nodeContainer.name}`,
          ExtraHosts: [...kernel.names],
          Dns: [...kernel.nameServers],
        }),
      },
      // Engines before API 1.44 take one network here; the others are connected before the start.
      NetworkingConfig: { EndpointsConfig: Object.fromEntries(endpoints.slice(0, 1)) },
    };
    this.engine.setEngineOf(plan.name, engine);
    if (program)
      return createProgramContainer(engine, plan.name, await readContent(program.subject, program), options);
    // Without `_query` and `_body`, dockerode would send the whole configuration in the URL too.
    const request = { _query: { name: plan.name }, _body: options } as ContainerCreateOptions;
    await engine.call(`create ${plan.name}`, (docker) => docker.createContainer(request));
    for (const [network, EndpointConfig] of endpoints.slice(1)) {
      await engine.call(`connect ${plan.name} to a network`, (docker) =>
        docker.getNetwork(network).connect({ Container: plan.name, EndpointConfig }),
      );
    }
  }
}
