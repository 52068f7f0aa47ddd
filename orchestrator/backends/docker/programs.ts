import type { Execution } from '../../lab/execution';
import type { FailedProgram } from '../../lab/lab';
import { tunHosts } from '../../topology/programs';
import type { Topology } from '../../topology/topology';
import { LAST_WORDS, readLog, type Containers } from './containers';
import { inParallel, oneByOne, tolerate } from './engine';
import { execute } from './execution';
import { IMAGE, nodeService, programService } from './names';

/** How long `stop` waits before it kills. */
const STOP_SECONDS = 2;

/** The containers of hosts' own programs, which share their hosts' fate. A program may also end by itself. */
export class Programs {
  /** The hosts whose programs were started here, and have neither been seen to end nor been asked to. */
  private readonly expected = new Set<string>();
  private readonly failed: FailedProgram[] = [];

  constructor(
    private readonly topology: Topology,
    private readonly containers: Containers,
  ) {}

  has(node: string): boolean {
    return this.namesOf([node]).length > 0;
  }

  /** For hosts that have just started, and whose programs do not run. */
  async start(nodes: readonly string[]): Promise<void> {
    await inParallel(this.namesOf(nodes), (name) =>
      this.containers.engine
        .holding(name)
        .call(`start ${name}`, (docker) => docker.getContainer(name).start()),
    );
    for (const node of nodes) if (this.has(node)) this.expected.add(node);
  }

  /** These hosts' programs are about to be ended. One that has ended already did so by itself. */
  async release(nodes: readonly string[]): Promise<void> {
    await this.noteEnded(nodes.filter((node) => this.expected.has(node)));
    for (const node of nodes) this.expected.delete(node);
  }

  async takeFailed(): Promise<FailedProgram[]> {
    await this.noteEnded([...this.expected]);
    return this.failed.splice(0);
  }

  /** Replaces every program's container with a new one, not started, so that its files are fresh too. */
  renew(): Promise<void> {
    return oneByOne(tunHosts(this.topology), async ({ name: host, program }) => {
      if (program === undefined) return;
      const name = this.containers.nameOf(programService(host));
      await this.containers.engine.holding(name).call(`renew ${name}`, async (docker) => {
        const old = docker.getContainer(name);
        const { Config, HostConfig } = await old.inspect();
        await old.remove({ force: true, v: true });
        await docker.createContainer({
          name,
          Image: program.image ?? IMAGE,
          Cmd: program.command && [...program.command],
          Env: [...program.env].map(([variable, value]) => `${variable}=${value}`),
          Labels: Config.Labels,
          HostConfig,
        });
      });
    });
  }

  /** 304 and 409 mean that it has ended already. */
  halt(nodes: readonly string[], how: 'kill' | 'stop'): Promise<void> {
    return oneByOne(this.namesOf(nodes), (name) =>
      this.containers.engine
        .holding(name)
        .call(`${how} ${name}`, async (docker) => {
          const container = docker.getContainer(name);
          await (how === 'kill' ? container.kill() : container.stop({ t: STOP_SECONDS }));
          await container.wait();
        })
        .catch(tolerate(304, 409)),
    );
  }

  /** A refusal is no error if the program is not in the state to be changed: it has ended, or was thawed by hand. */
  freeze(nodes: readonly string[], verb: 'pause' | 'unpause'): Promise<void> {
    const { engine } = this.containers;
    return inParallel(this.namesOf(nodes), (name) =>
      engine
        .holding(name)
        .call(`${verb} ${name}`, (docker) => docker.getContainer(name)[verb]())
        .catch(async (error: unknown) => {
          if ((await this.containers.states()).get(name) === (verb === 'pause' ? 'running' : 'paused'))
            throw error;
        }),
    );
  }

  /** Runs a command in the node's program, or else in the node's own container. */
  exec(node: string, command: readonly string[], signal: AbortSignal): Execution {
    const [program] = this.namesOf([node]);
    const container = program ?? this.containers.nameOf(nodeService(node));
    const whenGone = program && `the program of ${node} has ended`;
    return execute(this.containers.engine, container, command, { signal, whenGone });
  }

  private noteEnded(hosts: readonly string[]): Promise<void> {
    const { engine } = this.containers;
    return inParallel(hosts, async (host) => {
      const name = this.containers.nameOf(programService(host));
      const { State } = await engine
        .holding(name)
        .call(`inspect ${name}`, (docker) => docker.getContainer(name).inspect());
      if (State.Running) return;
      this.expected.delete(host);
      if (State.ExitCode === 0) return;
      const log = await readLog(engine, name, LAST_WORDS).catch(tolerate(404, 409, 501));
      this.failed.push({ host, exit: State.ExitCode, lastLines: log?.trimEnd() ?? '' });
    });
  }

  private namesOf(nodes: readonly string[]): string[] {
    return nodes.flatMap((name) => {
      const node = this.topology.nodes.get(name);
      return node?.kind === 'host' && node.program ? this.containers.nameOf(programService(name)) : [];
    });
  }
}
