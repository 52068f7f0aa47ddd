// Checks, before a lab starts, that the images have the executables that catenet's own commands run, such as a router's
// daemon. An image that was made of this machine's files has only what was installed at that time.
import { EnvironmentError, InputError } from '../../../base/errors';
import { quote } from '../../../base/wording';
import type { NeededExecutable, TopologyNode } from '../../../topology/common/topology';
import type { DockerEngine } from '../engine/engine';
import { IMAGE } from '../plan/names';
import { ContainerFiles } from '../programs/archive';
import { buildImage, type ImageOptions } from './image';
import { withUnstartedContainer } from './unstarted-container';

interface Need extends NeededExecutable {
  readonly node: string;
}

/** The images have to be on the engine. Builds catenet's image again if it lacks something. */
export async function ensureExecutables(
  engine: DockerEngine,
  nodes: readonly TopologyNode[],
  options: ImageOptions,
): Promise<void> {
  for (const [image, needs] of needsByImage(nodes)) {
    const missing = await findMissing(engine, image, needs);
    const [first] = missing;
    if (first === undefined) continue;
    if (image !== IMAGE)
      throw new InputError(
        `router ${quote(first.node)} needs ${first.executable}, and its image ${quote(image)} has none; name an image that has it, or give the router a "command"`,
      );
    options.note(`the image ${IMAGE} has no ${first.executable}`);
    await buildImage(engine, false, options);
    throwIfAny(await findMissing(engine, image, missing));
  }
}

function throwIfAny(missing: readonly Need[]): void {
  const [first] = missing;
  if (first === undefined) return;
  const packages = [...new Set(missing.map(({ debianPackage }) => debianPackage))].join(' ');
  const problem = `router ${quote(first.node)} needs ${first.executable}, and the image ${IMAGE} has none, because it was made of this machine's own programs`;
  throw new EnvironmentError(
    `${problem}; on Debian, run "sudo apt-get install ${packages}", or run "catenet image" while a registry is in reach`,
  );
}

/** Each executable is listed once for an image, with the first node that needs it. */
function needsByImage(nodes: readonly TopologyNode[]): Map<string, Need[]> {
  const byImage = new Map<string, Need[]>();
  for (const { name, program } of nodes) {
    const { image = IMAGE, needs = [] } = program ?? {};
    for (const need of needs) {
      const known = byImage.get(image) ?? [];
      if (!known.some(({ executable }) => executable === need.executable))
        byImage.set(image, [...known, { ...need, node: name }]);
    }
  }
  return byImage;
}

async function findMissing(engine: DockerEngine, image: string, needs: readonly Need[]): Promise<Need[]> {
  const { Config } = await engine.call(`inspect ${image}`, (docker) => docker.getImage(image).inspect());
  return withUnstartedContainer(engine, image, async (name) => {
    const files = new ContainerFiles(engine, name);
    const missing: Need[] = [];
    for (const need of needs)
      if (!(await files.hasExecutable(need.executable, Config.Env ?? []))) missing.push(need);
    return missing;
  });
}
