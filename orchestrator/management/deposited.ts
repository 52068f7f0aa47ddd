// Finds what deposits have changed in a running gateway, and gives it the topology's values again.
import { FIELDS, SETTINGS, TABLES } from '../../node/management/xnet/map';
import { emitVirtualRouter } from '../../node/management/xnet/settings';
import type { SripOptions } from '../../node/protocols/srip/config';
import { updateMsOf } from '../../node/protocols/srip/timing';
import { toAddress, type Address } from '../../node/wire/address';
import type { Gateway, Topology } from '../topology/common/topology';
import { supports } from '../topology/protocols';
import { interiorNeighbors } from '../topology/routing/neighbor-config';
import { hasSettings, neighborWrite, timerWrite, type Write } from './deposit';
import type { XnetClient } from './xnet';

/** A setting that is not as in the topology. `key` is its key there, and the deposit `undo` restores it. */
export interface ChangedSetting {
  readonly key: string;
  readonly undo: Write;
}

export function changedSettings(
  client: XnetClient,
  topology: Topology,
  gateway: Gateway,
): Promise<ChangedSetting[]> {
  const { echoMs, retransmitMs, spacingMs, down, up } = gateway.timers;
  const timers = [
    ['echo', echoMs],
    ['retransmit', retransmitMs],
    ['spacing', spacingMs],
    ['down', down],
    ['up', up],
  ] as const;
  return client.debugging(async () => {
    const memory = await client.examine({
      at: 0,
      bytes: SETTINGS.virtualRouter.at + SETTINGS.virtualRouter.bytes,
    });
    const differs = ({ at, data }: Write): boolean => !memory.subarray(at, at + data.length).equals(data);
    const changed = timers
      .map(([timer, value]) => ({ key: `timers.${timer}`, undo: timerWrite(timer, value) }))
      .filter(({ undo }) => differs(undo));
    if (!supports(gateway, 'liveSettings') || !(await hasSettings(client))) return changed;

    if (differs(timerWrite('update', updateMsOf(gateway.timers))))
      changed.push({ key: 'timers.update', undo: timerWrite('update', 0) });
    const { virtualRouter }: SripOptions = gateway.options ?? {};
    const undo = { at: SETTINGS.virtualRouter.at, data: emitVirtualRouter(virtualRouter) };
    if (differs(undo)) changed.push({ key: 'virtualRouter', undo });
    const [listed, wanted] = [
      await listedNeighbors(client),
      interiorNeighbors(topology, gateway).map(toAddress),
    ];
    const neighbors = [
      ...listed.filter((each) => !wanted.includes(each)).map((each) => neighborWrite('removeNeighbor', each)),
      ...wanted.filter((each) => !listed.includes(each)).map((each) => neighborWrite('addNeighbor', each)),
    ];
    return [...changed, ...neighbors.map((each) => ({ key: 'neighbors', undo: each }))];
  });
}

export async function undoDeposits(client: XnetClient, topology: Topology, gateway: Gateway): Promise<void> {
  const changed = await changedSettings(client, topology, gateway);
  await client.debugging(async () => {
    for (const { undo } of changed) await client.deposit(undo.at, undo.data);
  });
}

/** SRIP's neighbor list. The gateway has to be under the debugger. */
export async function listedNeighbors(client: XnetClient): Promise<Address[]> {
  return (await client.table(TABLES.listed, FIELDS.listedCount)).map(({ entry }) => entry.readUInt32BE(0));
}
