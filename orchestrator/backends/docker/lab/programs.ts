import type { Execution } from '../../../lab/execution';
import type { FailedProgram } from '../../../lab/lab';
import { lookUp, nodesWithKernel, programOf, type Topology } from '../../../topology/common/topology';
import { describeKernelNode } from '../../common/describe-node';
import { setsUpEachKernel } from '../../common/setup-script';
import { inParallel, oneByOne } from '../engine/concurrency';
import { ignoreStatus } from '../engine/errors';
import { containerDetails } from '../engine/inspect';
import { readLog } from '../engine/logs';
import { programCapabilities } from '../plan/kernel';
import { programService } from '../plan/names';
import { ContainerFiles } from '../programs/archive';
import { createProgramContainer, readContent } from '../programs/container';
import { outdateSetup } from '../programs/setup';
import { explainStartError } from '../programs/start-error';
import { Commands } from './commands';
import { LOG_TAIL_LINES, type Containers } from './containers';

/** How long `stop` waits before it kills the program. */
const STOP_SECONDS = 2;

/**
 * The containers of the hosts' own programs. A program is started, paused and ended with its host, and may also exit by
 * itself.
 */
export class Programs {
  readonly commands: Commands;
  /** The hosts whose programs should be running: they were started here, and have neither exited nor been asked to. */
  private readonly expected = new Set<string>();
  private readonly failed: FailedProgram[] = [];

  constructor(
    private readonly topology: Topology,
    private readonly containers: Containers,
  ) {
    this.commands = new Commands(containers);
  }

  has(node: string): boolean {
    return this.namesOf([node]).length > 0;
  }

  /** Call this when these nodes are about to start, which gives them new kernels. */
  outdateSetups(nodes: readonly string[]): Promise<void> {
    const routers = nodes.filter((node) => setsUpEachKernel(lookUp(this.topology.nodes, node)));
    const { engine } = this.containers;
    return inParallel(this.namesOf(routers), (name) => outdateSetup(new ContainerFiles(engine, name)));
  }

  /** Starts the programs of hosts that have just started. It does not wait until they are ready. */
  async start(nodes: readonly string[]): Promise<void> {
    const hosts = nodes.filter((node) => this.has(node));
    await inParallel(hosts, async (host) => {
      const name = this.containers.nameOf(programService(host));
      await this.containers.engine
        .engineOf(name)
        .call(`start ${name}`, (docker) => docker.getContainer(name).start())
        .catch((error: unknown) => {
          throw explainStartError(describeKernelNode(lookUp(this.topology.nodes, host)), error);
        });
      this.expected.add(host);
    });
  }

  /** From now on, `takeFailed` also reports the programs of these hosts, which another process has started. */
  async watch(nodes: readonly string[]): Promise<void> {
    const states = await this.containers.states();
    for (const node of nodes)
      if (this.namesOf([node]).some((name) => states.has(name))) this.expected.add(node);
  }

  /**
   * Call this before ending these hosts' programs. A program that has already exited is recorded as having exited by
   * itself.
   */
  async expectEnd(nodes: readonly string[]): Promise<void> {
    await this.recordExits(nodes.filter((node) => this.expected.has(node)));
    for (const node of nodes) this.expected.delete(node);
  }

  async takeFailed(): Promise<FailedProgram[]> {
    await this.recordExits([...this.expected]);
    return this.failed.splice(0);
  }

  /**
   * Replaces every program's container with a new one that is not started, so that the program's files are reset too.
   */
  recreate(): Promise<void> {
    return oneByOne(nodesWithKernel(this.topology), async (node) => {
      const { name: host, program } = node;
      if (program === undefined) return;
      const name = this.containers.nameOf(programService(host));
      const { engine } = this.containers;
      // A local file that is gone is noticed here, while the lab still has the old container.
      const content = await readContent(describeKernelNode(node), program);
      const options = await engine.engineOf(name).call(`remove ${name}`, async (docker) => {
        const old = docker.getContainer(name);
        const { Config, HostConfig } = await old.inspect();
        // Podman's forced removal would wait 10 s for the program. If the kill fails, the removal reports why.
        await old.kill().catch(() => {});
        await old.remove({ force: true, v: true });
        // The lab may have had another daemon for this router.
        return { Labels: Config.Labels, HostConfig: { ...HostConfig, CapAdd: programCapabilities(node) } };
      });
      await createProgramContainer(engine, name, content, options);
    });
  }

  /** Statuses 304 and 409 mean that the program has already exited. */
  halt(nodes: readonly string[], how: 'kill' | 'stop'): Promise<void> {
    return oneByOne(this.namesOf(nodes), (name) =>
      this.containers.engine
        .engineOf(name)
        .call(`${how} ${name}`, async (docker) => {
          const container = docker.getContainer(name);
          await (how === 'kill' ? container.kill() : container.stop({ t: STOP_SECONDS }));
          await container.wait();
        })
        .catch(ignoreStatus(304, 409)),
    );
  }

  /**
   * Docker's refusal is ignored if there was nothing to change: the program has exited, or the user has unpaused it.
   */
  setPaused(nodes: readonly string[], verb: 'pause' | 'unpause'): Promise<void> {
    const { engine } = this.containers;
    return inParallel(this.namesOf(nodes), (name) =>
      engine
        .engineOf(name)
        .call(`${verb} ${name}`, (docker) => docker.getContainer(name)[verb]())
        .catch(async (error: unknown) => {
          if ((await this.containers.states()).get(name) === (verb === 'pause' ? 'running' : 'paused'))
            throw error;
        }),
    );
  }

  /** Commands run in the node's program, or else in its kernel container, or else in its own. */
  containerForCommands(node: string): string {
    return this.namesOf([node])[0] ?? this.containers.networkContainerOf(node);
  }

  exec(
    node: string,
    command: readonly string[],
    signal: AbortSignal,
    environment?: readonly string[],
  ): Execution {
    const reasonIfExited = this.has(node) ? `the program of ${node} has ended` : undefined;
    return this.commands.start(node, this.containerForCommands(node), command, {
      signal,
      reasonIfExited,
      environment,
    });
  }

  private recordExits(hosts: readonly string[]): Promise<void> {
    const { engine } = this.containers;
    return inParallel(hosts, async (host) => {
      const name = this.containers.nameOf(programService(host));
      const { State } = await containerDetails(engine, name);
      if (State.Running) return;
      this.expected.delete(host);
      if (State.ExitCode === 0) return;
      const log = await readLog(engine, name, LOG_TAIL_LINES).catch(ignoreStatus(404, 409, 501));
      this.failed.push({ host, exit: State.ExitCode, lastLines: log?.trimEnd() ?? '' });
    });
  }

  private namesOf(nodes: readonly string[]): string[] {
    return nodes
      .filter((node) => programOf(this.topology, node))
      .map((node) => this.containers.nameOf(programService(node)));
  }
}
