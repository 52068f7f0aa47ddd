// Refuses the `pause` fault on an engine that cannot pause a container.
import { quote } from '../../../base/wording';
import { BackendUnavailable } from '../../../lab/backend';
import type { DockerEngine } from './engine';
import { engineFacts } from './facts';

const REMEDY = 'give the engine cgroup v2 with systemd, or run it as root';

/**
 * Throws unless all these engines can pause. `subject` is what needs that, as in a `Requirement`. Stopping the node's
 * process by a signal would be no substitute: a host's program and the commands of `exec` would go on running.
 */
export async function checkCanPause(engines: readonly DockerEngine[], subject: string): Promise<void> {
  for (const engine of engines) {
    const { product, noPause } = await engineFacts(engine);
    if (noPause === undefined) continue;
    const which = engine.name === undefined ? `this ${product} engine` : `engine ${quote(engine.name)}`;
    const problem = `${subject} needs an engine that can pause containers, and ${which} cannot, because ${noPause}`;
    throw new BackendUnavailable(problem, REMEDY, engine.name !== undefined);
  }
}
