// The program of a real router. Its configuration travels in environment variables, so that a compose file holds all of it.
import { posix } from 'node:path';
import { formatAddress } from '../../../node/wire/address';
import {
  isRealRouter,
  type NeededExecutable,
  type Program,
  type ReadyCheck,
  type RealRouter,
  type Topology,
  type TopologyNode,
} from '../common/topology';
import { linesIf } from './common/config-text';
import { BAD_CONFIG_EXIT, CONFIG_NAME_VARIABLE, type Daemon } from './common/daemon';
import { planRouting } from './common/plan';
import { daemonOf } from './daemons';

const CONFIG_VARIABLE = 'CATENET_ROUTER_CONFIG';
/** Linux limits one variable to 128 KiB, and a character has at most 4 bytes. */
const CHUNK = /[^]{1,30000}/gu;
/** Long, because hundreds of routers may share few cores, and `--speed` shortens it. A daemon that fails ends the wait. */
const READY_WITHIN_MS = 600_000;
const IP: NeededExecutable = { executable: 'ip', debianPackage: 'iproute2' };

/** `router.program` has the keys that the user wrote. Undefined for a `linux` router without a program. */
export function routerProgram(topology: Topology, router: RealRouter): Program | undefined {
  const daemon = daemonOf(router);
  const { program: user, router: settings } = router;
  if (daemon === undefined) return user;

  const { config, loopback } = configOf(topology, router, daemon);
  const chunks = (config.match(CHUNK) ?? ['']).map(
    (text, index) => [`${CONFIG_VARIABLE}_${index}`, text] as const,
  );
  const { prepare, run, needs } = daemon.startScript(config, router);
  // Users' configurations often name a log file.
  const logFolders = settings.config ? ['/var/log'] : [];
  const folders = [...daemon.privateFolders, ...logFolders.map((folder) => `${folder}/${settings.software}`)];
  const script = [
    'PATH=$PATH:/usr/sbin:/sbin',
    `mkdir -p ${folders.join(' ')} || exit`,
    saveConfig(
      daemon,
      chunks.map(([variable]) => variable),
    ),
    ...linesIf(loopback !== undefined, `ip address replace ${loopback}/32 dev lo || exit`),
    ...linesIf(prepare !== '', prepare),
    user?.command ? 'exec "$@"' : run,
  ].join('\n');
  return {
    ...user,
    command: ['sh', '-c', script, ...(user?.command ? ['sh', ...user.command] : [])],
    env: new Map([
      ...(user?.env ?? []),
      [CONFIG_NAME_VARIABLE, settings.config?.file ?? daemon.configPath],
      ...chunks,
    ]),
    // catenet cannot know what the user's own command starts.
    ready: user?.command ? user.ready : readyCheck(daemon, user?.ready),
    needs: [...(user?.command ? [] : needs), ...(loopback === undefined ? [] : [IP])],
    privateFolders: [...daemon.privateFolders, ...logFolders],
  };
}

function configOf(
  topology: Topology,
  router: RealRouter,
  daemon: Daemon,
): { config: string; loopback?: string } {
  if (router.router.config) return { config: router.router.config.text };
  const plan = planRouting(topology, router);
  const loopback = plan.bgp?.loopback;
  return { config: daemon.writeConfig(plan), loopback: loopback && formatAddress(loopback.address) };
}

/** Only the first start writes the file, so that a scenario can edit it and restart the daemon. */
function saveConfig({ configPath }: Daemon, variables: readonly string[]): string {
  const marker = `${posix.dirname(configPath)}/.catenet`;
  const texts = variables.map((variable) => `"$${variable}"`).join(' ');
  return [
    `[ -e ${marker} ] || { printf %s ${texts} >${configPath} && : >${marker}; } || exit`,
    `unset ${variables.join(' ')}`,
  ].join('\n');
}

/** The user's own check begins when the daemon has accepted its configuration. */
function readyCheck({ waitUntilReady }: Daemon, user: ReadyCheck | undefined): ReadyCheck {
  if (user) return { ...user, command: ['sh', '-c', `${waitUntilReady}; exec "$@"`, 'sh', ...user.command] };
  const command = ['sh', '-c', waitUntilReady];
  return { command, exit: '0', output: [], stdout: [], stderr: [], withinMs: READY_WITHIN_MS };
}

/** The configuration, written or the user's own, with which a program from `routerProgram` starts its daemon. */
export function configInEnvironment(program: Program | undefined): string {
  return [...(program?.env ?? [])]
    .filter(([variable]) => variable.startsWith(`${CONFIG_VARIABLE}_`))
    .map(([, text]) => text)
    .join('');
}

/** Whether this exit code of a node's program means that its daemon has refused the user's own configuration. */
export const hasRefusedConfig = (node: TopologyNode, exit: unknown): boolean =>
  exit === BAD_CONFIG_EXIT && isRealRouter(node) && node.router.config !== undefined;
