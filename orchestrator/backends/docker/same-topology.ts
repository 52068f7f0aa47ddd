// Compares a topology with a running lab, for a scenario that uses the lab without a reset.
import { isDeepStrictEqual } from 'node:util';
import type { NodeConfig } from '../../../node/base/config';
import { quote } from '../../base/wording';
import { formatExactDuration } from '../../input/quantity';
import {
  lookUp,
  nodesWithKernel,
  programOf,
  type Program,
  type Topology,
} from '../../topology/common/topology';
import { nodeConfig } from '../../topology/configs';
import { CONFIG_NAME_VARIABLE, configInEnvironment } from '../../topology/routers';
import type { AttachTarget } from './attach';
import { readContainerConfigs } from './container-configs';
import type { DockerEngine } from './engine/engine';
import { ignoreStatus } from './engine/errors';
import { containerDetails } from './engine/inspect';
import { IMAGE, LABEL } from './plan/names';
import { commandOf, readContent } from './programs/container';
import { readStoredSettings } from './read-topology';
import { differenceOf, wiringOf } from './wiring';

/** The settings of a node that are compared first, because they explain the differences in the others. */
const FIRST_KEYS = ['protocol', 'plugin', 'timers'];
/** A longer value is not shown. */
const MAX_SHOWN_LENGTH = 80;

/** What a running lab has been configured with. */
export interface LabSettings {
  readonly topology: Topology;
  /** False for a lab without a stored topology. Its `topology` is exact only in its wiring. */
  readonly isTopologyStored: boolean;
  /** The configuration that each node really has. A node without a container may be missing. */
  readonly configs: ReadonlyMap<string, NodeConfig>;
  /** The program that each host's container really runs. */
  readonly programs: ReadonlyMap<string, RunningProgram>;
}

interface RunningProgram {
  readonly image: string;
  /** The container's own command and environment, and those that it gets from its image. */
  readonly own: {
    readonly Entrypoint?: string | readonly string[] | null;
    readonly Cmd?: readonly string[] | null;
    readonly Env?: readonly string[] | null;
  };
  /** Undefined if the image is gone. */
  readonly ofImage: RunningProgram['own'] | undefined;
}

export async function readLabSettings({ engine, info, topology }: AttachTarget): Promise<LabSettings> {
  const stored = await readStoredSettings(engine, info);
  const nodes = stored.setup?.nodes ?? (await readContainerConfigs(engine, info)).nodes;
  const programs = new Map<string, RunningProgram>();
  for (const { host, name } of info.containers) if (host) programs.set(host, await readProgram(engine, name));
  const configs = new Map(nodes.map((node) => [node.name, node]));
  return { topology, isTopologyStored: stored.topology !== undefined, configs, programs };
}

async function readProgram(anyEngine: DockerEngine, container: string): Promise<RunningProgram> {
  const engine = anyEngine.engineOf(container);
  const { Config, Image } = await containerDetails(engine, container);
  const image = await engine
    .call(`inspect ${Config.Image}`, (docker) => docker.getImage(Image).inspect())
    .catch(ignoreStatus(404));
  return { image: Config.Image, own: Config, ofImage: image?.Config };
}

/** Describes the first difference that affects what the lab does. Undefined if there is none. */
export function differenceFromLab(lab: LabSettings, topology: Topology): string | undefined {
  const wiring = differenceOf(wiringOf(lab.topology), wiringOf(topology));
  if (wiring) return wiring;
  for (const node of topology.nodes.values()) {
    const labNode = lookUp(lab.topology.nodes, node.name);
    const wanted = nodeConfig(topology, node);
    // The stored topology has no code of plug-ins.
    const config = lab.configs.get(node.name) ?? {
      ...(lab.isTopologyStored ? nodeConfig(lab.topology, labNode) : wanted),
      plugin: wanted.kind === 'gateway' ? wanted.plugin : undefined,
    };
    const difference =
      firstDifference(comparable(config), comparable(wanted), []) ??
      (lab.isTopologyStored ? firstDifference(labNode.start, node.start, ['start']) : undefined);
    if (difference) return `at node ${quote(node.name)}, ${difference}`;
  }
  for (const { name, program } of nodesWithKernel(topology)) {
    const running = lab.programs.get(name);
    const difference = program && running && programDifference(running, program);
    if (difference) return `at node ${quote(name)}, ${difference}`;
  }
  return undefined;
}

/** Like `differenceFromLab`, for the `files` and `setup` of programs. It reads the local files. */
export async function contentDifference(
  { info, engine }: AttachTarget,
  topology: Topology,
): Promise<string | undefined> {
  for (const { host, name } of info.containers) {
    const program = host && programOf(topology, host);
    if (!program) continue;
    const { labels } = await readContent(host, program);
    const { Config } = await containerDetails(engine, name);
    const key = (['files', 'setup'] as const).find(
      (each) => (Config.Labels[LABEL[each]] ?? '') !== labels[LABEL[each]],
    );
    if (key === 'files')
      return `at node ${quote(host)}, "files", or a file that it names, is not as it was when the lab started`;
    if (key) return `at node ${quote(host)}, "${key}" is not the same in the lab and in the topology`;
  }
  return undefined;
}

/** The configuration as JSON stores it, with the interfaces by their nets. */
function comparable(config: NodeConfig): unknown {
  const { interfaces, ...rest } = config;
  const nets = Object.fromEntries(interfaces.map((each) => [each.net, each]));
  // The path of a plug-in depends on the folder from which it was given, so only its code counts.
  const plugin = config.kind === 'gateway' &&
    config.plugin && { protocol: 'a plug-in', plugin: config.plugin.bundle };
  // The assumed distances follow from the other settings, and a lab from an earlier version may have counted them otherwise.
  const assumed = config.kind === 'gateway' && {
    nonRouting: config.nonRouting?.map((row) => ({ ...row, nets: row.nets.map(([net]) => net) })),
  };
  // The nets that EGP may advertise follow from the wiring, and a lab from an earlier version has no list of them.
  const exterior = config.kind === 'gateway' &&
    config.exterior && { exterior: { ...config.exterior, nets: undefined } };
  return JSON.parse(JSON.stringify({ ...rest, nets, ...plugin, ...assumed, ...exterior }));
}

function programDifference({ image, own, ofImage }: RunningProgram, wanted: Program): string | undefined {
  const variables = (list: RunningProgram['own']['Env']): Record<string, string> =>
    Object.fromEntries(
      (list ?? []).map((text) => [text.split('=', 1)[0] ?? '', text.slice(text.indexOf('=') + 1)]),
    );
  const environment = variables(own.Env);
  const env = new Map([...wanted.env.keys()].map((name) => [name, environment[name] ?? '']));
  if (configInEnvironment({ ...wanted, env }) !== configInEnvironment(wanted))
    return "the router's configuration is not the same in the lab and in the topology";
  // An engine may add variables of its own, so only those of the topology are compared. Their values may be secrets.
  // The path of a router's configuration depends on where the project is.
  const [variable] =
    [...wanted.env].find(([name, value]) => environment[name] !== value && name !== CONFIG_NAME_VARIABLE) ??
    [];
  const [running, named] = [fullImageName(image), fullImageName(wanted.image ?? IMAGE)];
  // Without the image, its entry point and its default command are unknown.
  const command = ofImage
    ? commandOf(wanted, ofImage)
    : ((wanted.setup ? undefined : wanted.command) ?? own.Cmd ?? []);
  return (
    (running === named ? undefined : firstDifference(image, wanted.image ?? IMAGE, ['image'])) ??
    firstDifference(own.Cmd ?? [], command, ['command']) ??
    (variable && `"env.${variable}" is not the same in the lab and in the topology`)
  );
}

/** Podman reports an image with its registry and its tag, even if it was named without them. */
const fullImageName = (image: string): string =>
  image.replace(/^(localhost|docker\.io(\/library)?)\//, '').replace(/:latest$/, '');

const isMap = (value: unknown): value is Readonly<Record<string, unknown>> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

function firstDifference(inLab: unknown, wanted: unknown, path: readonly string[]): string | undefined {
  if (isDeepStrictEqual(inLab, wanted)) return undefined;
  if (isMap(inLab) && isMap(wanted)) {
    const keys = new Set([...FIRST_KEYS, ...Object.keys(wanted), ...Object.keys(inLab)]);
    return [...keys].map((key) => firstDifference(inLab[key], wanted[key], [...path, key])).find(Boolean);
  }
  const key = path.join('.');
  const [here, there] = [inLab, wanted].map((value) => {
    if (value === undefined) return 'not set';
    return typeof value === 'number' && key.endsWith('Ms')
      ? formatExactDuration(value)
      : JSON.stringify(value);
  }) as [string, string];
  const name = `"${key.replace(/Ms$/, '').replace(/bitsPerSecond$/, 'rate')}"`;
  return Math.max(here.length, there.length) > MAX_SHOWN_LENGTH
    ? `${name} is not the same in the lab and in the topology`
    : `${name} is ${here} in the lab, and ${there} in the topology`;
}
