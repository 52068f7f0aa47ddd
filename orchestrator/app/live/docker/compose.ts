import { existsSync, realpathSync } from 'node:fs';
import { dirname, join, parse, relative, resolve, sep } from 'node:path';
import { composeFile } from '../../../backends/docker/plan/compose';
import { packageFile } from '../../../base/package';
import type { Topology } from '../../../topology/common/topology';

export interface ComposeOptions {
  readonly lab?: string;
  readonly metricsPort?: number;
  /** The path that the file is written to, if that is known. */
  readonly destination?: string;
}

/** Returns the text of a compose.yaml that starts the topology as a lab. */
export function generateComposeFile(
  topology: Topology,
  { lab = topology.name, metricsPort, destination }: ComposeOptions = {},
): string {
  return composeFile(topology, lab, { metricsPort, context: buildContext(destination).split(sep).join('/') });
}

/** The folder of this package, as the compose file names it. A relative path lets a project move with its file. */
function buildContext(destination: string | undefined): string {
  const root = realpathSync(packageFile('.'));
  const folder = realFolder(destination === undefined ? '.' : dirname(destination));
  const installed = findInstalled(folder, root);
  if (installed) return relative(folder, installed);
  // A file whose place is unknown, or that is far from the package, is more likely to work with an absolute path.
  if (destination === undefined || topFolder(folder) !== topFolder(root)) return root;
  return relative(folder, root) || '.';
}

/** The package's path in the node_modules of the folder's project. With pnpm, it is a link that outlives an upgrade. */
function findInstalled(folder: string, root: string): string | undefined {
  const path = join(folder, 'node_modules', 'catenet');
  if (existsSync(path) && realpathSync(path) === root) return path;
  return dirname(folder) === folder ? undefined : findInstalled(dirname(folder), root);
}

/** The real path of a folder that may not exist yet. */
function realFolder(folder: string): string {
  const path = resolve(folder);
  if (existsSync(path)) return realpathSync(path);
  return dirname(path) === path ? path : join(realFolder(dirname(path)), parse(path).base);
}

const topFolder = (path: string): string => path.split(sep, 2).join(sep);
