import { PassThrough, Writable } from 'node:stream';
import { MAX_OUTPUT_BYTES, type Outcome } from '../../scenario/exec';
import type { Topology } from '../../topology/topology';
import type { Containers } from './containers';
import { DockerError, inParallel, oneByOne, tolerate } from './engine';
import { nodeService, programService } from './names';
import { execIn } from './streams';

/** How long `stop` waits before it kills. */
const STOP_SECONDS = 2;

/** The containers of hosts' own programs, which share their hosts' fate. A program may also end by itself. */
export class Programs {
  constructor(
    private readonly topology: Topology,
    private readonly containers: Containers,
  ) {}

  /** For hosts that have just started. One that still runs is on the network of its host's last life. */
  async start(nodes: readonly string[]): Promise<void> {
    await this.halt(nodes, 'kill');
    await inParallel(this.namesOf(nodes), (name) =>
      this.containers.engine.call(`start ${name}`, (docker) => docker.getContainer(name).start()),
    );
  }

  /** 304 and 409 mean that it has ended already. */
  halt(nodes: readonly string[], how: 'kill' | 'stop'): Promise<void> {
    return oneByOne(this.namesOf(nodes), (name) =>
      this.containers.engine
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
