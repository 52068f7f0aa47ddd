// Finds out what the engine's machine can do, by running catenet's image for a moment.
import type Docker from 'dockerode';
import { randomUUID } from 'node:crypto';
import { FIRST_IMAGE_LEVEL } from '../../../../node/base/image-level';
import {
  CONFIG_VARIABLE,
  type MachineFacts,
  type ProbeContainer,
} from '../../../../node/platform/container-config';
import type { Injector } from '../../../../node/wire/command';
import { EnvironmentError } from '../../../base/errors';
import { thisOwner } from '../../../base/owner';
import { type DockerEngine } from '../engine/engine';
import { DockerError, ignoreStatus } from '../engine/errors';
import { readLog } from '../engine/logs';
import { dockerName, IMAGE, LABEL, PROBE_ROLE, PROGRAM, TUN } from '../plan/names';

export const TUN_ADVICE = 'run "sudo modprobe tun" where the engine runs';

export const NETEM_ADVICE =
  'run "sudo modprobe -a sch_netem sch_prio sch_ingress cls_flower act_gact" where the engine runs ' +
  '(Ubuntu before 26.04 has them in linux-modules-extra, Fedora and RHEL in kernel-modules-extra)';

/** `noTun` in the result is valid only with the option `tun`, which gives the container the TUN device. */
export async function probeMachine(engine: DockerEngine, { tun = false } = {}): Promise<MachineFacts> {
  try {
    return await runProbe(engine, tun);
  } catch (error) {
    if (!(tun && error instanceof DockerError && error.message.includes(TUN.PathOnHost))) throw error;
    return { ...(await runProbe(engine, false)), noTun: `there is no ${TUN.PathOnHost}` };
  }
}

function runProbe(engine: DockerEngine, tun: boolean): Promise<MachineFacts> {
  const config: ProbeContainer = { format: FIRST_IMAGE_LEVEL, role: 'probe' };
  const settings = {
    Image: IMAGE,
    Cmd: PROGRAM,
    Env: [`${CONFIG_VARIABLE}=${JSON.stringify(config)}`],
    // The container still has a network namespace and a loopback interface. Setting up a Docker network would be slow.
    NetworkDisabled: true,
    HostConfig: { CapAdd: ['NET_ADMIN'], NetworkMode: 'none', Devices: tun ? [TUN] : [] },
  };
  return withProbeContainer(engine, settings, async (name) => {
    await engine.call(`run ${name}`, (docker) => docker.getContainer(name).wait());
    const output = await readLog(engine, name, 10);
    const json = output.split('\n').find((line) => line.startsWith('{'));
    if (json === undefined) throw new EnvironmentError(`the image ${IMAGE} does not work: ${output.trim()}`);
    return JSON.parse(json) as MachineFacts;
  });
}

/** Starts a container, gives its name to `work`, and removes it. If catenet is killed, the next run removes it. */
export async function withProbeContainer<T>(
  engine: DockerEngine,
  settings: Docker.ContainerCreateOptions,
  work: (name: string) => Promise<T>,
  beforeStart?: (container: Docker.Container) => Promise<void>,
): Promise<T> {
  const instance = randomUUID();
  const lab = `probe-${instance.slice(0, 8)}`;
  const name = dockerName(lab, PROBE_ROLE);
  try {
    await engine.call(`run ${name}`, async (docker) => {
      const container = await docker.createContainer({
        ...settings,
        name,
        Labels: {
          [LABEL.lab]: lab,
          [LABEL.role]: PROBE_ROLE,
          [LABEL.instance]: instance,
          [LABEL.owner]: thisOwner(),
        },
        // The engine's default log driver may not support reading the log.
        HostConfig: { ...settings.HostConfig, LogConfig: { Type: 'json-file', Config: {} } },
      });
      await beforeStart?.(container);
      await container.start();
    });
    return await work(name);
  } finally {
    await engine
      .call(`remove ${name}`, (docker) => docker.getContainer(name).remove({ force: true }))
      .catch(ignoreStatus(404));
  }
}

/** Chooses the injector, and reports the choice and its reason through `note`. */
export function chooseInjector(
  asked: Injector | 'auto',
  { noNetem }: MachineFacts,
  note: (text: string) => void,
): Injector {
  if (asked === 'link' || noNetem === undefined) {
    const injector = asked === 'auto' ? 'netem' : asked;
    note(`injector: ${injector} (${asked === 'auto' ? 'the kernel has it' : `--injector ${asked}`})`);
    return injector;
  }
  if (asked === 'netem') {
    throw new EnvironmentError(
      `this kernel has no working netem (${noNetem})\nto get it, ${NETEM_ADVICE}; or use --injector link`,
    );
  }
  note(`injector: link (this kernel has no working netem)\nto get netem, ${NETEM_ADVICE}`);
  return 'link';
}
