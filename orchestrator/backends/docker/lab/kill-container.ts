// Docker has no call that ends a command, and the command's image may have no shell, no `kill` and no root. So a
// short-lived container of catenet's image joins the PID namespace, and kills the command's processes from there.
import type Docker from 'dockerode';
import { randomUUID } from 'node:crypto';
import type { Duplex } from 'node:stream';
import { finished } from 'node:stream/promises';
import { EnvironmentError } from '../../../base/errors';
import { CommandOutput } from '../../../lab/command-output';
import type { DockerEngine } from '../engine/engine';
import { DockerError, ignoreStatus } from '../engine/errors';
import { containerDetails } from '../engine/inspect';
import { withProbeContainer } from '../image/probe';
import { IMAGE, nodeService } from '../plan/names';
import type { Containers } from './containers';
import { killCommand, type KillRequest, type Root } from '../../common/kill-processes';

/** Each command has this variable, with a value of its own. */
export const MARK_VARIABLE = 'CATENET_COMMAND';
export const newMark = (): string => `${MARK_VARIABLE}=${randomUUID()}`;

const VANISH_WAIT_MS = 2000;
/** To kill the processes of any user, and to read their environment. */
const CAPABILITIES = ['KILL', 'SYS_PTRACE', 'DAC_OVERRIDE'];
/** Podman joins a container by name only if that container, and each that it depends on, is running and not paused. */
const PODMAN_CANNOT_JOIN = 'container state improper';

/** `startMs` is on the clock of `performance.now()`. It is late by the time that the answer took to arrive. */
export type TimedRoot = Omit<Root, 'ageMs'> & { readonly startMs: number };

/**
 * Kills processes in `container`, which is one of the node's. It may be paused. If it has ended or is gone, so are its
 * processes.
 */
export async function killInContainer(
  containers: Containers,
  node: string,
  container: string,
  targets: Pick<KillRequest, 'marks' | 'roots'>,
): Promise<TimedRoot[]> {
  const engine = containers.engine.engineOf(container);
  const inspect = (name: string): Promise<Docker.ContainerInspectInfo | undefined> =>
    containerDetails(engine, name).catch(ignoreStatus(404));
  const [before, own] = await Promise.all([
    inspect(container),
    inspect(containers.nameOf(nodeService(node))),
  ]);
  if (before === undefined || !(before.State.Running || before.State.Paused)) return [];
  try {
    const waitMs = before.State.Paused ? 0 : VANISH_WAIT_MS;
    const request = { ...targets, waitMs, variable: MARK_VARIABLE };
    // The node's image is certain to be on this engine, even if the tag has been removed since.
    const runWith = (joining: Docker.HostConfig): Promise<TimedRoot[]> =>
      run(engine, own?.Image ?? IMAGE, container, joining, request);
    return await runWith({ PidMode: `container:${container}` }).catch((error: unknown) => {
      if (!(error instanceof DockerError && error.message.includes(PODMAN_CANNOT_JOIN))) throw error;
      // The engine resolves this path on its own machine. The container's SELinux label is not shared in this way.
      return runWith({ PidMode: `ns:/proc/${before.State.Pid}/ns/pid`, SecurityOpt: ['label=disable'] });
    });
  } catch (error) {
    const after = (await inspect(container))?.State;
    const isSameRun = after && (after.Running || after.Paused) && after.StartedAt === before.State.StartedAt;
    if (isSameRun) throw error;
    return [];
  }
}

function run(
  engine: DockerEngine,
  image: string,
  container: string,
  joining: Docker.HostConfig,
  request: KillRequest,
): Promise<TimedRoot[]> {
  const settings = {
    Image: image,
    Cmd: killCommand(request),
    // With a mark of its own, it is not taken for a command that has lost its mark.
    Env: [newMark()],
    NetworkDisabled: true,
    HostConfig: { NetworkMode: 'none', CapAdd: CAPABILITIES, ...joining },
  };
  const output = new CommandOutput();
  let answeredMs = 0;
  let closed: Promise<unknown> = Promise.resolve();
  // Unlike the log, an attached stream tells when the answer came.
  const attach = async (created: Docker.Container): Promise<void> => {
    const stream = (await created.attach({ stream: true, stdout: true, stderr: true })) as Duplex;
    stream.on('data', () => (answeredMs = performance.now()));
    engine.demultiplex(stream, output.stdout, output.stderr);
    closed = finished(stream, { writable: false })
      .catch(() => {})
      .finally(() => stream.destroy());
  };
  const readAnswer = async (name: string): Promise<TimedRoot[]> => {
    await engine.call(`run ${name}`, () => closed);
    const answer = /^\[.*\]$/m.exec(output.text('stdout'))?.[0];
    if (answer === undefined) {
      const reason = output.text('stderr').trim() || 'the container that kills it gave no answer';
      throw new EnvironmentError(`a command in ${container} could not be ended: ${reason}`);
    }
    return (JSON.parse(answer) as Root[]).map(({ ageMs, ...root }) => ({
      ...root,
      startMs: answeredMs - ageMs,
    }));
  };
  return withProbeContainer(engine, settings, readAnswer, attach);
}
