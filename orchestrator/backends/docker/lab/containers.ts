import { PLUGIN_EXIT_CODE, PLUGIN_FAILED } from '../../../../node/platform/plugin-loader';
import { PluginError } from '../../../../node/protocols/common/loaded-plugin';
import { EnvironmentError } from '../../../base/errors';
import { MAX_LOG_LINES, type Logs } from '../../../lab/lab';
import { inParallel, oneByOne } from '../engine/concurrency';
import { type DockerEngine } from '../engine/engine';
import { ignoreStatus } from '../engine/errors';
import { containerDetails } from '../engine/inspect';
import { readLog } from '../engine/logs';
import { startContainer } from '../engine/start';
import { dockerName, kernelService, LABEL, nodeService } from '../plan/names';

/** How long `stop` waits before it kills the container. */
const STOP_SECONDS = 5;
export const LOG_TAIL_LINES = 10;

/** Operations on the containers of an existing lab. A kernel container starts, pauses and ends with its node. */
export class Containers {
  constructor(
    readonly engine: DockerEngine,
    private readonly lab: string,
    private readonly hostsWithKernel: ReadonlySet<string> = new Set(),
  ) {}

  nameOf(service: string): string {
    return dockerName(this.lab, service);
  }

  /** The node's own service, and then that of its kernel container if it has one. */
  servicesOf(node: string): string[] {
    return [nodeService(node), ...(this.hostsWithKernel.has(node) ? [kernelService(node)] : [])];
  }

  /** The container that has the network namespace in which the node's programs and commands run. */
  networkContainerOf(node: string): string {
    return this.nameOf(this.hostsWithKernel.has(node) ? kernelService(node) : nodeService(node));
  }

  /** The Docker state (`running`, `paused`, `exited`, ...) of each container, by the container's name. */
  async states(): Promise<Map<string, string>> {
    const filters = { label: [`${LABEL.lab}=${this.lab}`] };
    const lists = this.engine
      .enginesWithPrefix(this.nameOf(''))
      .map((engine) =>
        engine.call('list containers', (docker) => docker.listContainers({ all: true, filters })),
      );
    const all = (await Promise.all(lists)).flat();
    return new Map(all.flatMap(({ Names, State }) => Names.map((name) => [name.slice(1), State] as const)));
  }

  /** Status 304 means that the container is already running. */
  start(nodes: readonly string[]): Promise<void> {
    return inParallel(nodes, async (node) => {
      for (const service of this.servicesOf(node))
        await startContainer(this.engine, this.nameOf(service)).catch(ignoreStatus(304));
    });
  }

  async pause(nodes: readonly string[]): Promise<void> {
    await this.setKernelsPaused('pause', nodes);
    await inParallel(this.namesOf(nodes), (name) => this.setPaused('pause', name));
  }

  async unpause(nodes: readonly string[]): Promise<void> {
    await inParallel(this.namesOf(nodes), (name) => this.setPaused('unpause', name));
    await this.setKernelsPaused('unpause', nodes);
  }

  async halt(nodes: readonly string[], how: 'kill' | 'stop'): Promise<void> {
    const names = this.namesOf(nodes);
    // Linux kills a kernel container's processes when its node ends. Under cgroup v1, the node could not end while they
    // are paused.
    await this.setKernelsPaused('unpause', nodes);
    if (how === 'kill' && names.length > 1) {
      // Pause them first, so that they all go silent at the same time. If the engine cannot pause, they die one after
      // another.
      await inParallel(names, (name) => this.setPaused('pause', name).catch(ignoreStatus(409, 500)));
    }
    await oneByOne(names, (name) =>
      this.engine.engineOf(name).call(`${how} ${name}`, async (docker) => {
        const container = docker.getContainer(name);
        await (how === 'kill' ? container.kill() : container.stop({ t: STOP_SECONDS }));
        await container.wait();
      }),
    );
    await inParallel(this.kernelNamesOf(nodes), (name) =>
      this.engine
        .engineOf(name)
        .call(`wait for ${name}`, (docker) => docker.getContainer(name).wait())
        .catch(ignoreStatus(404)),
    );
  }

  /** The logs of these services. A service that has no container is left out. */
  async logs(services: readonly string[]): Promise<Logs> {
    const logs = new Map<string, string>();
    await inParallel(services, async (service) => {
      const log = await readLog(this.engine, this.nameOf(service), MAX_LOG_LINES).catch(
        ignoreStatus(404, 409),
      );
      if (log !== undefined) logs.set(service, log);
    });
    return logs;
  }

  /**
   * Makes an error from `problem` and from the state and last log lines of one service: the first that is not running,
   * or else the first of the list.
   */
  async diagnose(problem: string, services: readonly string[]): Promise<Error> {
    const states = await this.states();
    const names = services.map((service) => this.nameOf(service));
    const name = names.find((each) => states.get(each) !== 'running') ?? names[0] ?? '';
    const state = (await containerDetails(this.engine, name).catch(ignoreStatus(404)))?.State;
    if (state === undefined) return new EnvironmentError(`${problem}: container ${name} has been removed`);
    if (state.Status === 'exited' && state.ExitCode === PLUGIN_EXIT_CODE) {
      const output = await readLog(this.engine, name, MAX_LOG_LINES).catch(ignoreStatus(404, 409, 501));
      const [, ...after] = output?.split(`${PLUGIN_FAILED}\n`) ?? [];
      if (after.length > 0) return new PluginError(after.at(-1)?.trimEnd());
    }
    const memory = state.OOMKilled ? ', out of memory' : '';
    const status =
      state.Status === 'exited' ? `exited with code ${state.ExitCode}${memory}` : `is ${state.Status}`;
    const log = await readLog(this.engine, name, LOG_TAIL_LINES).catch(ignoreStatus(404, 409, 501));
    return new EnvironmentError(`${problem}: container ${name} ${status}\n${log ?? ''}`.trimEnd());
  }

  private namesOf(nodes: readonly string[]): string[] {
    return nodes.map((node) => this.nameOf(nodeService(node)));
  }

  private kernelNamesOf(nodes: readonly string[]): string[] {
    return nodes
      .filter((node) => this.hostsWithKernel.has(node))
      .map((node) => this.networkContainerOf(node));
  }

  /** Skips those that need no change, because the user may have paused or unpaused the node's container alone. */
  private async setKernelsPaused(verb: 'pause' | 'unpause', nodes: readonly string[]): Promise<void> {
    const names = this.kernelNamesOf(nodes);
    if (names.length === 0) return;
    const states = await this.states();
    await inParallel(
      names.filter((name) => states.get(name) === (verb === 'pause' ? 'running' : 'paused')),
      (name) => this.setPaused(verb, name),
    );
  }

  private setPaused(verb: 'pause' | 'unpause', name: string): Promise<unknown> {
    return this.engine.engineOf(name).call(`${verb} ${name}`, (docker) => docker.getContainer(name)[verb]());
  }
}
