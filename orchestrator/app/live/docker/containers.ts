// Runs commands in a lab's containers and reads their logs, by the names of the nodes.
import { createInterface } from 'node:readline';
import { PassThrough } from 'node:stream';
import { DockerEngine } from '../../../backends/docker/engine/engine';
import { execIn, type ExecOptions } from '../../../backends/docker/engine/exec';
import { followLog, readLog } from '../../../backends/docker/engine/logs';
import { findLab, type LabContainer } from '../../../backends/docker/resources/inventory';
import { EnvironmentError, InputError } from '../../../base/errors';
import { noSuch } from '../../../base/wording';
import { sorted } from '../../../report/table';
import { programTarget } from '../../../topology/common/program-target';
import type { LabOptions } from '../common/options';

export interface RunningContainer {
  /** Runs the command to its end, and returns its exit code. */
  exec(command: readonly string[], streams: ExecOptions): Promise<number>;
}

export interface LogOptions extends LabOptions {
  /** Read only this many lines from the end of each log. */
  readonly tail?: number;
}

export interface LogLine {
  readonly node: string;
  /** The line, with its line break if it has one. */
  readonly text: string;
}

type ContainersByName = ReadonlyMap<string, LabContainer>;

export async function findRunningContainer(node: string, options: LabOptions): Promise<RunningContainer> {
  const engine = await DockerEngine.connect(options.signal, options.engines, options.note);
  const containers = await listContainers(engine, options.lab);
  const named = pickContainer(containers, node);
  // On a Linux host without a program, the kernel container is the one that reaches the catenet.
  const kernel = named.role === 'program' ? undefined : containers.get(`${node.normalize()}.kernel`);
  const { name, state } = kernel ?? named;
  const subject = named.host === undefined ? node : `the program of ${named.host}`;
  if (state !== 'running') throw new EnvironmentError(`${subject} is not running: its container is ${state}`);
  return { exec: (command, streams) => execIn(engine, name, command, streams) };
}

/** The lines of several logs are sorted by time. An empty list of nodes means every node, every program and the monitor. */
export async function readLogs(nodes: readonly string[], options: LogOptions): Promise<LogLine[]> {
  const engine = await DockerEngine.connect(options.signal, options.engines, options.note);
  const selected = selectContainers(await listContainers(engine, options.lab), nodes);
  const lines: LogLine[] = [];
  for (const { node, container } of selected) {
    const log = await readLog(engine, container, options.tail);
    for (const text of log.match(/.*\n|.+/g) ?? []) lines.push({ node, text });
  }
  // Each line of a node's log starts with a timestamp.
  const timestampOf = ({ text }: LogLine): string => text.slice(0, text.indexOf(' '));
  if (selected.length > 1) lines.sort((a, b) => timestampOf(a).localeCompare(timestampOf(b)));
  return lines;
}

/** Like `readLogs`, but reports each line as it is written. Resolves when all the containers have stopped. */
export async function followLogs(
  nodes: readonly string[],
  options: LogOptions,
  onLine: (line: LogLine) => void,
): Promise<void> {
  const engine = await DockerEngine.connect(options.signal, options.engines, options.note);
  const selected = selectContainers(await listContainers(engine, options.lab), nodes);
  await Promise.all(
    selected.map(({ node, container }) => {
      const input = new PassThrough();
      createInterface({ input }).on('line', (line) => onLine({ node, text: `${line}\n` }));
      return followLog(engine, container, options.tail, input);
    }),
  );
}

/**
 * Names each container as the user does. `monitor` and `redis` are the lab's own services, unless a node has that name.
 * If a host runs a program, the host's name means the program's container, and `<name>.node` means the host's own.
 * `<name>.kernel` is its kernel container.
 */
async function listContainers(engine: DockerEngine, lab: string | undefined): Promise<ContainersByName> {
  const { containers } = await findLab(engine, lab);
  const hostsWithProgram = new Set(containers.map(({ host }) => host));
  const nameOf = ({ node, host, kernelOf, role }: LabContainer): string => {
    if (kernelOf !== undefined) return `${kernelOf}.kernel`;
    return node !== undefined && hostsWithProgram.has(node) ? `${node}.node` : (node ?? host ?? role);
  };
  const isService = ({ node, host }: LabContainer): boolean => (node ?? host) === undefined;
  // A later entry of a Map replaces an earlier entry with the same name, so the services go first.
  const ordered = [...containers.filter(isService), ...containers.filter((each) => !isService(each))];
  return sorted(new Map(ordered.map((container) => [nameOf(container), container])));
}

function pickContainer(containers: ContainersByName, name: string): LabContainer {
  const wanted = name.normalize();
  const container =
    containers.get(wanted) ??
    [...containers.values()].find(({ node, host }) =>
      node === undefined ? host !== undefined && programTarget(host) === wanted : `${node}.node` === wanted,
    );
  if (container === undefined) throw new InputError(noSuch('node', name, containers.keys()));
  return container;
}

function selectContainers(
  containers: ContainersByName,
  nodes: readonly string[],
): { node: string; container: string }[] {
  const names =
    nodes.length > 0
      ? [...new Set(nodes)]
      : [...containers].flatMap(([name, { role }]) => (['redis', 'kernel'].includes(role) ? [] : name));
  return names.map((node) => ({ node, container: pickContainer(containers, node).name }));
}
