import { type DockerEngine } from './engine';
import { DockerError } from './errors';

/** The failures of a start in a swarm that another attempt may cure, each with its own limit. */
const TEMPORARY_FAILURES = [
  // A swarm sometimes loses a request to join an overlay network, and reports the failure after 20 s.
  { message: /attaching to network failed|could not attach to network/i, retries: 2, isSlow: true },
  // Docker 26 to 29 attach a container's networks in random order. A worker learns of an overlay only by attaching to
  // it, so it fails at once if it takes another network before the container's first.
  { message: /could not find a network matching network mode/i, retries: 15, isSlow: false },
];

export async function startContainer(engine: DockerEngine, name: string): Promise<void> {
  const failures = TEMPORARY_FAILURES.map((failure) => ({ ...failure }));
  for (;;) {
    try {
      return void (await engine
        .engineOf(name)
        .call(`start ${name}`, (docker) => docker.getContainer(name).start()));
    } catch (error) {
      const failure =
        error instanceof DockerError && failures.find(({ message }) => message.test(error.message));
      if (!failure || failure.retries-- === 0) throw error;
      if (failure.isSlow) engine.note(`the swarm did not attach ${name} to an overlay: trying again`);
    }
  }
}
