// The findings about the subnets and the port that a lab needs.
import type { DockerEngine } from '../../../../backends/docker/engine/engine';
import { REDIS_PORT } from '../../../../backends/docker/plan/names';
import { planLab } from '../../../../backends/docker/plan/plan';
import { checkPlan } from '../../../../backends/docker/plan/subnet-checks';
import { formatBlock, overlaps, subnetRange } from '../../../../backends/docker/plan/subnets';
import {
  findPortHolder,
  otherPortAdvice,
  PORT_VARIABLE,
} from '../../../../backends/docker/resources/redis-port';
import {
  blocksLabs,
  describeHolders,
  otherRangeAdvice,
  planInFreeSubnets,
  type SubnetHolder,
} from '../../../../backends/docker/resources/subnet-holders';
import { EnvironmentError, InputError } from '../../../../base/errors';
import { quote } from '../../../../base/wording';
import type { Topology } from '../../../../topology/common/topology';
import type { ComposeSubnets } from './compose-file';
import type { Finding } from './finding';

const MAX_PORT = 65_535;

export function rangeFinding(all: readonly SubnetHolder[]): Finding {
  const check = 'subnets';
  const range = subnetRange();
  const cidr = formatBlock(range);
  const inRange = all.filter((holder) => overlaps(holder, range));
  const holders = inRange.filter((holder) => blocksLabs(holder, range));
  const remedy = otherRangeAdvice(all);
  const free = freeAddresses(holders);
  if (free === 0)
    return { check, state: 'no', detail: `${cidr} is taken by ${describeHolders(holders)}`, remedy };
  const used = `${cidr} has ${free} free addresses; the others are used by ${describeHolders(holders)}`;
  const routes = inRange.filter((holder) => !holders.includes(holder));
  if (routes.length > 0) {
    const hides = `${describeHolders(routes)} covers ${cidr}: a lab can start, but takes its addresses away from that route`;
    return { check, state: 'limit', detail: holders.length > 0 ? `${hides}; ${used}` : hides, remedy };
  }
  if (holders.some(({ lab }) => lab === undefined))
    return { check, state: 'limit', detail: used, remedy: `if a lab does not fit, ${remedy}` };
  return { check, state: 'ok', detail: holders.length > 0 ? used : `${cidr} is free` };
}

function freeAddresses(holders: readonly SubnetHolder[]): number {
  // Of two subnets that overlap, one contains the other.
  const outermost = holders.filter((a) => !holders.some((b) => b.size > a.size && overlaps(a, b)));
  return Math.max(
    0,
    outermost.reduce((free, { size }) => free - size, subnetRange().size),
  );
}

/** Why "run" and "up" could not plan the lab's networks now. Undefined if they could. */
export function planningProblem(all: readonly SubnetHolder[], topology: Topology): Error | undefined {
  try {
    checkPlan(topology);
    planInFreeSubnets(all, (subnets) => planLab(topology, topology.name, 1, subnets));
    return undefined;
  } catch (error) {
    if (error instanceof InputError || error instanceof EnvironmentError) return error;
    throw error;
  }
}

export function composeFinding(
  all: readonly SubnetHolder[],
  { path, lab, subnets }: ComposeSubnets,
  knowsNetworks: boolean,
): Finding {
  const check = 'compose subnets';
  const subject = `the subnets ${path === undefined ? 'that "catenet compose" would write' : `of ${path}`}`;
  const overlapping = all.filter((holder) => subnets.some((subnet) => overlaps(holder, subnet)));
  const holders = overlapping.filter((holder) => holder.lab !== lab);
  if (holders.length > 0) {
    const remedy = `${otherRangeAdvice(all)}, and write the file with "catenet compose"`;
    const detail = `${subject} overlap ${describeHolders(holders)}`;
    // Docker refuses only a subnet that overlaps one of its own networks.
    if (holders.some(({ kind }) => kind === 'network'))
      return { check, state: 'no', detail: `${detail}, so Compose fails with "Pool overlaps"`, remedy };
    const isBlocked = holders.some((holder) => subnets.some((subnet) => blocksLabs(holder, subnet)));
    return { check, state: isBlocked ? 'no' : 'limit', detail, remedy };
  }
  if (!knowsNetworks) return { check, state: 'unknown', detail: 'this check needs a Docker engine' };
  const isOwn = overlapping.some((holder) => holder.lab === lab);
  return {
    check,
    state: 'ok',
    detail: `${subject} are ${isOwn ? `used only by its lab ${quote(lab)}` : 'free'}`,
  };
}

/** `lab` is the lab of the compose file in question, which may have the port already. */
export async function portFinding(
  engine: DockerEngine | undefined,
  lab: string | undefined,
): Promise<Finding> {
  const check = 'Redis port';
  const text = process.env[PORT_VARIABLE] || String(REDIS_PORT);
  const port = Number(text);
  if (!/^\d+$/.test(text) || port > MAX_PORT) {
    const detail = `${PORT_VARIABLE} is ${quote(text)}, which is not a port`;
    return { check, state: 'no', detail, remedy: `set it to a number up to ${MAX_PORT}, or unset it` };
  }
  if (port === 0) return { check, state: 'ok', detail: 'the engine chooses a free port for a compose lab' };
  const subject = `port ${port}, on which a compose lab publishes Redis,`;
  const holder = await findPortHolder(engine, port);
  if (holder === undefined) return { check, state: 'ok', detail: `${subject} is free` };
  if (lab !== undefined && holder.lab === lab)
    return { check, state: 'ok', detail: `${subject} is used by its ${holder.text}` };
  const remedy = `${otherPortAdvice(port)}; "run" and "up" choose a free port themselves`;
  // A running lab is no fault of the machine: it only keeps a second compose lab from the same port.
  const state = lab === undefined && holder.lab !== undefined ? 'limit' : 'no';
  return { check, state, detail: `${subject} is taken by ${holder.text}`, remedy };
}
