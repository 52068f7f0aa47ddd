// Docker gives a program the hostname and the /etc/hosts of its kernel container. Podman does not, because that container
// has no network, and it also refuses `ExtraHosts` for the program. So there the file is mounted.
import type { ContainerCreateOptions } from 'dockerode';
import type { DockerEngine } from '../engine/engine';
import { ignoreStatus } from '../engine/errors';
import { engineFacts } from '../engine/facts';
import { containerDetails } from '../engine/inspect';

/** With `z`, SELinux lets both containers read the file. */
const MOUNT = ':/etc/hosts:z';
const isHostsMount = (bind: string): boolean => /:\/etc\/hosts(:|$)/.test(bind);

/** If so, a program can be created only after its kernel container has first started, which writes the file. */
export const mountsHostsFile = async (engine: DockerEngine): Promise<boolean> =>
  (await engineFacts(engine)).product === 'Podman';

/** The options of a program's container, with what it needs in order to know the names of the nodes. */
export async function withHostsFile(
  engine: DockerEngine,
  options: ContainerCreateOptions,
): Promise<ContainerCreateOptions> {
  const owner = /^container:(.+)/.exec(options.HostConfig?.NetworkMode ?? '')?.[1];
  if (owner === undefined || !(await mountsHostsFile(engine))) return options;
  const { Config, HostConfig, HostsPath } = await containerDetails(engine, owner);
  // In a lab of the first release, the namespace is the node's, which has networks.
  if (HostConfig.NetworkMode !== 'none') return options;
  // The options of a container that is replaced already have the mount.
  const others = (options.HostConfig?.Binds ?? []).filter((bind) => !isHostsMount(bind));
  const Binds = [...others, HostsPath + MOUNT];
  return { ...options, Hostname: Config.Hostname, HostConfig: { ...options.HostConfig, Binds } };
}

/** True for a program that Compose has created on Podman, because a compose file cannot know the path to mount. */
export async function lacksHostsFile(engine: DockerEngine, program: string): Promise<boolean> {
  if (!(await mountsHostsFile(engine))) return false;
  const details = await containerDetails(engine, program).catch(ignoreStatus(404));
  return details !== undefined && !(details.HostConfig.Binds ?? []).some(isHostsMount);
}
