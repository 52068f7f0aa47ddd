import { type DockerEngine } from './engine';
import { DockerError } from './errors';

/** A swarm sometimes loses a request to join an overlay network, and reports the failure after 20 s. */
const ATTACH_ATTEMPTS = 3;
const NOT_ATTACHED = /attaching to network failed|could not attach to network/i;

export async function startContainer(engine: DockerEngine, name: string): Promise<void> {
  for (let attempt = 1; ; attempt++) {
    try {
      return void (await engine
        .engineOf(name)
        .call(`start ${name}`, (docker) => docker.getContainer(name).start()));
    } catch (error) {
      if (!(error instanceof DockerError && NOT_ATTACHED.test(error.message)) || attempt === ATTACH_ATTEMPTS)
        throw error;
      engine.note(`the swarm did not attach ${name} to an overlay: trying again`);
    }
  }
}
