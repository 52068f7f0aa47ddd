// `exec` and `logs`: a lab's containers, by the names of its nodes.
import { constants } from 'node:os';
import { createInterface } from 'node:readline';
import { PassThrough } from 'node:stream';
import { readLog } from '../../backends/docker/containers';
import { DockerEngine } from '../../backends/docker/engine';
import { findLab, type LabContainer, type LabInfo } from '../../backends/docker/inventory';
import { execIn, followLog } from '../../backends/docker/streams';
import { EnvironmentError, EXIT, InputError } from '../../base/errors';
import { noSuch } from '../../base/wording';
import { sorted } from '../../report/table';
import { print, readerGone } from '../io';

/** `monitor` and `redis` are the lab's own, unless a node has the name. A host's program has the host's, and the host itself is then `<name>.node`. */
function containersOf({ containers }: LabInfo): Map<string, LabContainer> {
  const withProgram = new Set(containers.map(({ host }) => host));
  const nameOf = ({ node, host, role }: LabContainer): string =>
    node !== undefined && withProgram.has(node) ? `${node}.node` : (node ?? host ?? role);
  const isUsers = ({ node, host }: LabContainer): number => Number((node ?? host) !== undefined);
  const nodesLast = containers.toSorted((a, b) => isUsers(a) - isUsers(b));
  return sorted(new Map(nodesLast.map((container) => [nameOf(container), container])));
}

function pick(all: ReadonlyMap<string, LabContainer>, name: string): LabContainer {
  const container = all.get(name.normalize());
  if (container === undefined) throw new InputError(noSuch('node', name, all.keys()));
  return container;
}

/** Its exit code is the command's. */
export async function exec(
  node: string,
  command: readonly string[],
  lab: string | undefined,
): Promise<number> {
  const engine = await DockerEngine.connect();
  const { name, state } = pick(containersOf(await findLab(engine, lab)), node);
  if (state !== 'running') throw new EnvironmentError(`${node} is not running: its container is ${state}`);
  const { stdin, stdout, stderr } = process;
  const terminal = stdin.isTTY && stdout.isTTY ? stdout : undefined;
  // A terminal that is not the command's own is left alone: reading it would stop a job in the background.
  const input = stdin.isTTY && !terminal ? new PassThrough().end() : stdin;
  if (terminal) stdin.setRawMode(true);
  try {
    const broken = readerGone().then(() => 128 + constants.signals.SIGPIPE);
    return await Promise.race([
      execIn(engine, name, command, { stdin: input, stdout, stderr, terminal }),
      broken,
    ]);
  } finally {
    if (terminal) stdin.setRawMode(false);
  }
}

export async function logs(
  nodes: readonly string[],
  { lab, follow, tail }: { readonly lab?: string; readonly follow?: boolean; readonly tail?: number },
): Promise<number> {
  const engine = await DockerEngine.connect();
  const all = containersOf(await findLab(engine, lab));
  const names =
    nodes.length > 0
      ? [...new Set(nodes)]
      : [...all].flatMap(([name, { role }]) => (role === 'redis' ? [] : name));
  const chosen = names.map((name) => ({
    container: pick(all, name).name,
    prefix: nodes.length === 1 ? '' : `${name} | `,
  }));
  if (follow) {
    const following = chosen.map(({ container, prefix }) => {
      const input = new PassThrough();
      createInterface({ input }).on('line', (line) => print(`${prefix}${line}\n`));
      return followLog(engine, container, tail, input);
    });
    await Promise.race([Promise.all(following), readerGone()]);
    return EXIT.passed;
  }
  const lines: { line: string; prefix: string }[] = [];
  for (const { container, prefix } of chosen) {
    for (const line of (await readLog(engine, container, tail)).match(/.*\n|.+/g) ?? [])
      lines.push({ line, prefix });
  }
  // A node's lines begin with their time.
  const timeOf = (line: string): string => line.slice(0, line.indexOf(' '));
  if (chosen.length > 1) lines.sort((a, b) => timeOf(a.line).localeCompare(timeOf(b.line)));
  print(lines.map(({ line, prefix }) => prefix + line).join(''));
  return EXIT.passed;
}
