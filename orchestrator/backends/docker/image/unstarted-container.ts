import { randomUUID } from 'node:crypto';
import { thisOwner } from '../../../base/owner';
import type { DockerEngine } from '../engine/engine';
import { ignoreStatus } from '../engine/errors';
import { dockerName, LABEL, PROBE_ROLE, PROGRAM } from '../plan/names';

/**
 * An image's files can only be read through a container. It is never started, and is labelled as a probe, so that the
 * next run removes it if this process dies.
 */
export async function withUnstartedContainer<T>(
  engine: DockerEngine,
  image: string,
  work: (name: string) => Promise<T>,
): Promise<T> {
  const instance = randomUUID();
  const lab = `probe-${instance.slice(0, 8)}`;
  const name = dockerName(lab, PROBE_ROLE);
  const Labels = {
    [LABEL.lab]: lab,
    [LABEL.role]: PROBE_ROLE,
    [LABEL.instance]: instance,
    [LABEL.owner]: thisOwner(),
  };
  try {
    await engine.call(`create ${name}`, (docker) =>
      docker.createContainer({
        name,
        Image: image,
        Cmd: PROGRAM,
        Labels,
        HostConfig: { NetworkMode: 'none' },
      }),
    );
    return await work(name);
  } finally {
    await engine
      .call(`remove ${name}`, (docker) => docker.getContainer(name).remove({ force: true, v: true }))
      .catch(ignoreStatus(404));
  }
}
