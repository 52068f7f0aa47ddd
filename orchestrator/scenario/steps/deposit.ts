import type * as z from 'zod';
import { formatDuration } from '../../input/quantity';
import { fields, name } from '../../input/schema';
import {
  checkDeposit,
  DEPOSIT_KEYS,
  imageNeedsOfDeposit,
  writeDeposit,
  type Deposit,
  type DepositKey,
} from '../../management/deposit';
import { XnetClient } from '../../management/xnet';
import { lookUp } from '../../topology/common/topology';
import type { StepKind } from '../common/kinds';
import { nodeMustRun } from '../common/verdict';

const KEYS = Object.keys(DEPOSIT_KEYS) as DepositKey[];

const schema = fields({ node: name.describe('The gateway.'), ...DEPOSIT_KEYS });

export const deposit: StepKind<z.output<typeof schema>> = {
  help: 'Changes the timers of a running gateway with the XNET debugger, or under srip its neighbors and virtual router.',
  schema,
  changes: 'nodes',
  check(args, context) {
    const { topology, references, location } = context;
    if (KEYS.every((key) => !location.has(key))) location.report(`"deposit" needs one of ${KEYS.join(', ')}`);
    references.gatewayWithXnet(args.node, location.at('node'));
    const gateway = topology.gateways.get(args.node);
    if (gateway) checkDeposit(args, gateway, context);
  },
  describe(args) {
    const values = KEYS.flatMap((key) =>
      args[key] === undefined ? [] : `${key} ${describeValue(args[key])}`,
    );
    return `in ${args.node}: ${values.join(', ')}`;
  },
  imageNeeds: imageNeedsOfDeposit,
  async run(args, { topology, faults, faultController, lab, delays }) {
    const { node, addNeighbor, removeNeighbor } = args;
    if (!faults.isRunning(node)) return nodeMustRun(node);
    await lab.checkImage?.(imageNeedsOfDeposit(args));
    const client = new XnetClient(lab, node);
    await client.debugging(() => writeDeposit(client, args, lookUp(topology.gateways, node)));
    if (addNeighbor !== undefined) faultController.onListChanged(node, addNeighbor, true);
    if (removeNeighbor !== undefined) faultController.onListChanged(node, removeNeighbor, false);
    return delays.detection.deposit(node, args);
  },
};

function describeValue(value: NonNullable<Deposit[DepositKey]>): string {
  if (typeof value === 'number') return formatDuration(value);
  if (typeof value === 'string') return value;
  if (value === false) return 'off';
  if ('count' in value) return `${value.count}/${value.of}`;
  return `${value.domain >>> 24}.${(value.domain >>> 16) & 255} at ${value.hops.minHops}..${value.hops.maxHops} hops`;
}
