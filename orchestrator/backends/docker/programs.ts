import { PassThrough, Writable } from 'node:stream';
import { MAX_OUTPUT_BYTES, type Outcome } from '../../scenario/exec';
import { tunHosts } from '../../topology/programs';
import type { Topology } from '../../topology/topology';
import type { Containers } from './containers';
import { DockerError, inParallel, oneByOne, tolerate } from './engine';
import { IMAGE, nodeService, programService } from './names';
import { execIn } from './streams';

/** How long `stop` waits before it kills. */
const STOP_SECONDS = 2;

/** The containers of hosts' own programs, which share their hosts' fate. A program may also end by itself. */
export class Programs {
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
  async exec(
    node: string,
    command: readonly string[],
    signal: AbortSignal,
    onStarted: () => void,
  ): Promise<Outcome> {
    const [program] = this.namesOf([node]);
    const chunks: Buffer[] = [];
    let room = MAX_OUTPUT_BYTES;
    const output = new Writable({
      write(chunk: Buffer, _encoding, done) {
        if (room > 0) chunks.push(chunk.subarray(0, room));
        room -= chunk.length;
        done();
      },
    });
    const streams = { stdin: new PassThrough().end(), stdout: output, stderr: output, signal, onStarted };
    const { engine } = this.containers;
    try {
      const exit = await execIn(
        engine,
        program ?? this.containers.nameOf(nodeService(node)),
        command,
        streams,
      );
      return { exit, output: Buffer.concat(chunks).toString() };
    } catch (error) {
      if (signal.aborted) return { exit: null, output: Buffer.concat(chunks).toString() };
      if (!(program && error instanceof DockerError && error.status === 409)) throw error;
      throw await this.containers.explain(`the program of ${node} has ended, so nothing can be run in it`, [
        programService(node),
      ]);
    }
  }

  private namesOf(nodes: readonly string[]): string[] {
    return nodes.flatMap((name) => {
      const node = this.topology.nodes.get(name);
      return node?.kind === 'host' && node.program ? this.containers.nameOf(programService(name)) : [];
    });
  }
}
