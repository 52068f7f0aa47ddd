import { PLUGIN_EXIT_CODE, PLUGIN_FAILED } from '../../../node/platform/plugin-loader';
import { PluginError } from '../../../node/protocols/common/loaded-plugin';
import { EnvironmentError } from '../../base/errors';
import { MAX_LOG_LINES, type Logs } from '../../lab/lab';
import { DockerError, inParallel, oneByOne, tolerate, type DockerEngine } from './engine';
import { dockerName, LABEL, nodeService } from './names';

/** How long `stop` waits before it kills. */
const STOP_SECONDS = 5;
export const LAST_WORDS = 10;
/** A swarm now and then loses a request to join an overlay, and says so after 20 s. */
const ATTACH_ATTEMPTS = 3;
const NOT_ATTACHED = /attaching to network failed|could not attach to network/i;

/** What can be done to the containers of a lab that exists. They are named by node, or else by service. */
export class Containers {
  constructor(
    readonly engine: DockerEngine,
    private readonly lab: string,
  ) {}

  nameOf(service: string): string {
    return dockerName(this.lab, service);
  }

  /** Docker's word for the state of each container that exists, by its name. */
  async states(): Promise<Map<string, string>> {
    const filters = { label: [`${LABEL.lab}=${this.lab}`] };
    const lists = this.engine
      .holdingAny(this.nameOf(''))
      .map((engine) =>
        engine.call('list containers', (docker) => docker.listContainers({ all: true, filters })),
      );
    const all = (await Promise.all(lists)).flat();
    return new Map(all.flatMap(({ Names, State }) => Names.map((name) => [name.slice(1), State] as const)));
  }

  /** 304 means that it runs already. */
  start(nodes: readonly string[]): Promise<void> {
    return inParallel(this.namesOf(nodes), (name) => startContainer(this.engine, name).catch(tolerate(304)));
  }

  pause(nodes: readonly string[]): Promise<void> {
    return inParallel(this.namesOf(nodes), (name) => this.act('pause', name));
  }

  unpause(nodes: readonly string[]): Promise<void> {
    return inParallel(this.namesOf(nodes), (name) => this.act('unpause', name));
  }

  async halt(nodes: readonly string[], how: 'kill' | 'stop'): Promise<void> {
    const names = this.namesOf(nodes);
    if (how === 'kill' && names.length > 1) {
      // Frozen first, so that they fall silent together. Where the engine cannot pause, they die in turn.
      await inParallel(names, (name) => this.act('pause', name).catch(tolerate(409, 500)));
    }
    await oneByOne(names, (name) =>
      this.engine.holding(name).call(`${how} ${name}`, async (docker) => {
        const container = docker.getContainer(name);
        await (how === 'kill' ? container.kill() : container.stop({ t: STOP_SECONDS }));
        await container.wait();
      }),
    );
  }

  /** The logs of those of these services that have a container. */
  async logs(services: readonly string[]): Promise<Logs> {
    const logs = new Map<string, string>();
    await inParallel(services, async (service) => {
      const log = await readLog(this.engine, this.nameOf(service), MAX_LOG_LINES).catch(tolerate(404, 409));
      if (log !== undefined) logs.set(service, log);
    });
    return logs;
  }

  /** Adds the state and the last words of the first of these services that is not running, or else of the first. */
  async explain(trouble: string, services: readonly string[]): Promise<Error> {
    const states = await this.states();
    const names = services.map((service) => this.nameOf(service));
    const name = names.find((each) => states.get(each) !== 'running') ?? names[0] ?? '';
    const state = await this.engine
      .holding(name)
      .call(`inspect ${name}`, async (docker) => (await docker.getContainer(name).inspect()).State)
      .catch(tolerate(404));
    if (state === undefined) return new EnvironmentError(`${trouble}: container ${name} has been removed`);
    if (state.Status === 'exited' && state.ExitCode === PLUGIN_EXIT_CODE) {
      const said = await readLog(this.engine, name, MAX_LOG_LINES).catch(tolerate(404, 409, 501));
      const [, ...after] = said?.split(`${PLUGIN_FAILED}\n`) ?? [];
      if (after.length > 0) return new PluginError(after.at(-1)?.trimEnd());
    }
    const memory = state.OOMKilled ? ', out of memory' : '';
    const status =
      state.Status === 'exited' ? `exited with code ${state.ExitCode}${memory}` : `is ${state.Status}`;
    const log = await readLog(this.engine, name, LAST_WORDS).catch(tolerate(404, 409, 501));
    return new EnvironmentError(`${trouble}: container ${name} ${status}\n${log ?? ''}`.trimEnd());
  }

  private namesOf(nodes: readonly string[]): string[] {
    return nodes.map((node) => this.nameOf(nodeService(node)));
  }

  private act(verb: 'pause' | 'unpause', name: string): Promise<unknown> {
    return this.engine.holding(name).call(`${verb} ${name}`, (docker) => docker.getContainer(name)[verb]());
  }
}

export async function startContainer(engine: DockerEngine, name: string): Promise<void> {
  for (let attempt = 1; ; attempt++) {
    try {
      return void (await engine
        .holding(name)
        .call(`start ${name}`, (docker) => docker.getContainer(name).start()));
    } catch (error) {
      if (!(error instanceof DockerError && NOT_ATTACHED.test(error.message)) || attempt === ATTACH_ATTEMPTS)
        throw error;
      engine.note(`the swarm did not attach ${name} to an overlay: trying again`);
    }
  }
}

/** The last lines of a container's output and errors, together. */
export async function readLog(engine: DockerEngine, container: string, tail?: number): Promise<string> {
  const log = await engine
    .holding(container)
    .call(`read the log of ${container}`, (docker) =>
      docker
        .getContainer(container)
        .logs({ stdout: true, stderr: true, ...(tail === undefined ? {} : { tail }) }),
    );
  // Docker frames a log: a byte for the stream, three zeros, a u32 length, then the text.
  const parts: Buffer[] = [];
  for (let at = 0; at + 8 <= log.length; at += 8 + log.readUInt32BE(at + 4)) {
    parts.push(log.subarray(at + 8, at + 8 + log.readUInt32BE(at + 4)));
  }
  return Buffer.concat(parts).toString();
}
