// Decides which of several starts of one lab name goes on. Networks cannot decide it, because Docker 20.10 can give one
// name to two networks that are created at once. Every engine gives a container's name to one container only.
import { InputError } from '../../../base/errors';
import { quote } from '../../../base/wording';
import type { DockerEngine } from '../engine/engine';
import { DockerError, ignoreStatus } from '../engine/errors';
import { dockerName, IMAGE, LABEL, PROGRAM } from '../plan/names';

/** The role of the container that holds a lab's name while the lab is being started. It never runs. */
const CLAIM_ROLE = 'claim';

/** True while a command is starting the lab, and if that command was killed. */
export const isBeingStarted = (containers: readonly { readonly role: string }[]): boolean =>
  containers.some(({ role }) => role === CLAIM_ROLE);

export function nameTakenError(lab: string, isStarting = false): InputError {
  const remove = `remove it with "catenet down ${lab}"`;
  const rest = isStarting
    ? `, and another command is starting it; give another name with --lab or, if that command was killed, ${remove}`
    : `; ${remove}, or give another name with --lab`;
  return new InputError(`a lab named ${quote(lab)} exists${rest}`);
}

/** Whether the engine refused to create a container or a network because its name is taken. */
export const isNameConflict = (error: unknown): boolean =>
  error instanceof DockerError &&
  // For a container, Podman answers 500 where Docker answers 409.
  (error.status === 409 ? /already/ : /container name .* is already in use/).test(error.message);

/** Takes the name, or throws if another start has it. Returns a function that gives the name up. */
export async function claimName(
  engine: DockerEngine,
  lab: string,
  labels: Readonly<Record<string, string>>,
): Promise<() => Promise<void>> {
  // The key has a dot, so no node's container can have this name.
  const name = dockerName(lab, `name.${CLAIM_ROLE}`);
  const container = await engine
    .call(`create ${name}`, (docker) =>
      docker.createContainer({
        name,
        Image: IMAGE,
        Cmd: PROGRAM,
        Labels: { ...labels, [LABEL.lab]: lab, [LABEL.role]: CLAIM_ROLE },
        HostConfig: { NetworkMode: 'none' },
      }),
    )
    .catch((error: unknown) => {
      throw isNameConflict(error) ? nameTakenError(lab, true) : error;
    });
  // "catenet down" may have removed the container (404), or be removing it (409).
  return async () => {
    await engine.call(`remove ${name}`, () => container.remove({ v: true })).catch(ignoreStatus(404, 409));
  };
}
