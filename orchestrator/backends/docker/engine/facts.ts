// Finds out which product an engine is, and what it can do.
import { apiVersionOf } from './api-version';
import type { DockerEngine } from './engine';

export interface EngineFacts {
  readonly product: 'Docker' | 'Podman';
  /** The product's own version, such as "28.1.1". */
  readonly version: string;
  /** The version of the Docker API that catenet uses with this engine, such as "1.44". */
  readonly apiVersion: string;
  /** The system that the engine's containers run: "linux" or "windows". */
  readonly osType: string;
  /** Why the engine cannot pause a container. Undefined if it can. */
  readonly noPause: string | undefined;
}

/** The part of "docker version" that is used here. */
interface Version {
  readonly Version: string;
  readonly ApiVersion: string;
  readonly Os: string;
  readonly Components?: readonly { readonly Name: string; readonly Version: string }[] | null;
}

/** The part of "docker info" that is used here. */
interface Info {
  readonly OSType?: string;
  readonly CgroupDriver?: string;
  readonly CgroupVersion?: string;
  readonly SecurityOptions?: readonly string[] | null;
}

const known = new WeakMap<DockerEngine, EngineFacts>();

/** The answer is remembered for as long as the connection lasts. */
export async function engineFacts(engine: DockerEngine): Promise<EngineFacts> {
  const facts = known.get(engine) ?? (await readFacts(engine));
  known.set(engine, facts);
  return facts;
}

function readFacts(engine: DockerEngine): Promise<EngineFacts> {
  return engine.call('describe itself', async (docker) => {
    const [version, info] = await Promise.all([
      docker.version() as Promise<Version>,
      docker.info() as Promise<Info>,
    ]);
    const podman = version.Components?.find(({ Name }) => Name === 'Podman Engine');
    return {
      product: podman ? 'Podman' : 'Docker',
      version: (podman ?? version).Version,
      apiVersion: apiVersionOf(docker) ?? version.ApiVersion,
      osType: info.OSType ?? version.Os,
      noPause: whyNoPause(info),
    };
  });
}

/** An engine pauses a container by freezing its cgroup. A rootless engine gets cgroups only from cgroup v2. */
function whyNoPause({ CgroupDriver, CgroupVersion, SecurityOptions }: Info): string | undefined {
  if (CgroupDriver === 'none') return 'it runs without cgroups';
  if (CgroupVersion === '1' && SecurityOptions?.includes('name=rootless'))
    return 'it runs rootless on cgroup v1';
  return undefined;
}
