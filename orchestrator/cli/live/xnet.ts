// `xnet`: examines and deposits in a running gateway, by address or by the names of its memory map.
import {
  FIELDS,
  MEMORY_BYTES,
  NEIGHBOR_FLAG,
  NEIGHBOR_KINDS,
  TABLES,
} from '../../../node/management/xnet/map';
import { formatAddress } from '../../../node/wire/address';
import { EXIT, InputError } from '../../base/errors';
import { noSuch, quote } from '../../base/wording';
import { locationOfFlags } from '../../input/flags';
import { formatExactDuration } from '../../input/quantity';
import { fields, hexBytes, integer } from '../../input/schema';
import { bytesOf, Cannot, XnetClient } from '../../management/xnet';
import { toJson } from '../../report/json';
import { describeMessage, type Message } from '../../report/message';
import { xnetIsOff } from '../../topology/references';
import { DEPOSITS } from '../../topology/schema';
import { note, print } from '../io';
import { withGateway, type LiveGateway } from './gateway';

const OPERATIONS = ['nop', 'debug', 'end-debug', 'examine', 'deposit', 'create-process'] as const;
const VIEWS = ['route', 'routes', 'neighbors', 'interfaces', 'row'];
const BYTES_A_LINE = 16;

type Job = (client: XnetClient, live: LiveGateway) => Promise<Message>;

const hex = (address: number): string => `0x${address.toString(16).padStart(4, '0')}`;

export async function xnet(
  node: string,
  operation: string,
  words: readonly string[],
  options: { readonly lab?: string; readonly json?: boolean; readonly process?: number },
): Promise<number> {
  const job = jobOf(operation, words, options.process);
  return withGateway(options.lab, node, async (live) => {
    if (!live.gateway.xnet) throw new InputError(xnetIsOff(node));
    live.mustRun();
    try {
      const result = await job(new XnetClient(live.lab, live.gateway.name, options.process), live);
      print(options.json ? toJson(result) : describeMessage(result));
      return EXIT.passed;
    } catch (error) {
      if (!(error instanceof Cannot)) throw error;
      note(
        `${error.message}: there is no such process or room for one, or the address or value is not one that it takes`,
      );
      return EXIT.failed;
    }
  });
}

function jobOf(given: string, [what, argument, ...more]: readonly string[], process = 1): Job {
  const operation = OPERATIONS.find((each) => each === given);
  if (operation === undefined) throw new InputError(noSuch('operation', given, OPERATIONS));
  const takesWords = operation === 'examine' || operation === 'deposit';
  const extra = takesWords ? more[0] : what;
  if (extra !== undefined) throw new InputError(`xnet ${operation}: ${quote(extra)} is one word too many`);
  if (!takesWords) {
    const opcode =
      operation === 'end-debug' ? 'endDebug' : operation === 'create-process' ? 'createProcess' : operation;
    return async (client) => ({ acknowledged: operation, process: (await client.send(opcode)).process });
  }
  if (what === undefined || (operation === 'deposit' && argument === undefined)) {
    throw new InputError(
      `xnet ${operation}: say what, as in "${operation === 'examine' ? 'examine route east' : 'deposit echo 1s'}"`,
    );
  }
  const isAddress = /^(0x[\da-f]+|\d+)$/i.test(what);
  if (!isAddress && process !== 1)
    throw new InputError(`only process 1 has names in its memory; give an address`);
  const job = isAddress
    ? byAddress(operation, Number(what), argument)
    : operation === 'examine'
      ? examine(what, argument)
      : deposit(what, argument);
  return (client, live) => client.debugging(() => job(client, live));
}

function byAddress(operation: 'examine' | 'deposit', at: number, argument = '2'): Job {
  const place = locationOfFlags(`xnet ${operation}`, argument);
  const data = operation === 'deposit' ? Buffer.from(place.require(hexBytes)) : undefined;
  const bytes = data?.length ?? place.require(integer(1, MEMORY_BYTES));
  if (at + bytes > MEMORY_BYTES)
    throw new InputError(`xnet ${operation}: memory ends at ${hex(MEMORY_BYTES - 1)}`);
  return async (client) => {
    if (data) await client.deposit(at, data);
    const held = await client.examine({ at, bytes });
    const memory = Array.from({ length: Math.ceil(bytes / BYTES_A_LINE) }, (_, line) => ({
      at: hex(at + line * BYTES_A_LINE),
      bytes: held.toString('hex', line * BYTES_A_LINE, (line + 1) * BYTES_A_LINE).replace(/..(?!$)/g, '$& '),
    }));
    return { memory };
  };
}

function deposit(what: string, value: string | undefined): Job {
  if (!Object.hasOwn(DEPOSITS, what)) throw new InputError(noSuch('parameter', what, Object.keys(DEPOSITS)));
  const name = what as keyof typeof DEPOSITS;
  const read =
    locationOfFlags(`xnet deposit ${name}`, { [name]: value }, [name]).require(fields(DEPOSITS))[name] ?? 0;
  return async (client, live) => {
    await client.deposit(FIELDS[name].at, bytesOf(FIELDS[name], read));
    return examine(name, undefined)(client, live);
  };
}

function examine(what: string, argument: string | undefined): Job {
  const names = [...Object.keys(FIELDS), ...VIEWS];
  if (!names.includes(what)) throw new InputError(noSuch('place in memory named', what, names));
  const needs = what === 'route' ? 'a net' : what === 'row' ? 'a neighbor' : undefined;
  if ((needs === undefined) !== (argument === undefined))
    throw new InputError(`xnet examine ${what}: it takes ${needs ?? 'nothing more'}`);
  if (what === 'interfaces') return readInterfaces;
  if (what === 'neighbors') return async (client, live) => ({ neighbors: await readNeighbors(client, live) });
  if (what === 'row') return (client, live) => readRow(client, live, argument ?? '');
  if (what === 'route' || what === 'routes') return (client, live) => readRoutes(client, live, argument);
  const field = FIELDS[what as keyof typeof FIELDS];
  return async (client) => {
    const number = await client.number(field);
    const isRatio = what === 'down' || what === 'up';
    const value = isRatio
      ? `${number & 255}/${number >> 8}`
      : Object.hasOwn(DEPOSITS, what)
        ? formatExactDuration(number)
        : number;
    return { at: hex(field.at), [what]: value };
  };
}

async function readRoutes(
  client: XnetClient,
  { directory, topology }: LiveGateway,
  only: string | undefined,
): Promise<Message> {
  const wanted = only?.normalize();
  if (wanted !== undefined && !topology.nets.has(wanted))
    throw new InputError(noSuch('net', wanted, topology.nets.keys()));
  const routes = (await client.routes()).map(({ at, net, via, distance }) => ({
    at: hex(at),
    net: directory.net(net),
    distance: distance ?? null,
    via: via === 0 ? null : directory.station(via),
  }));
  return { routes: routes.filter(({ net }) => (wanted ?? net) === net) };
}

async function readInterfaces(client: XnetClient, { directory }: LiveGateway): Promise<Message> {
  const interfaces = (await client.table(TABLES.interfaces, FIELDS.interfaceCount)).map(({ at, entry }) => ({
    at: hex(at),
    net: directory.net(entry.readUInt32BE(0)),
    address: formatAddress(entry.readUInt32BE(0)),
    state: entry[4] ? 'up' : 'down',
    queued: entry.readUInt8(5),
    mtu: entry.readUInt16LE(6),
  }));
  return { interfaces };
}

async function readNeighbors(
  client: XnetClient,
  { directory }: LiveGateway,
): Promise<Record<string, string | number>[]> {
  return (await client.table(TABLES.neighbors, FIELDS.neighborCount)).map(({ at, entry }) => ({
    at: hex(at),
    neighbor: directory.station(entry.readUInt32BE(0)),
    address: formatAddress(entry.readUInt32BE(0)),
    state: entry.readUInt8(4) & NEIGHBOR_FLAG.up ? 'up' : 'down',
    acknowledged: entry.readUInt8(4) & NEIGHBOR_FLAG.acknowledged ? 'yes' : 'no',
    kind: NEIGHBOR_KINDS[entry.readUInt8(5)] ?? '',
    sequence: entry.readUInt16LE(6),
  }));
}

/** One neighbor's row of the distance matrix, through the window. */
async function readRow(client: XnetClient, live: LiveGateway, name: string): Promise<Message> {
  const neighbors = await readNeighbors(client, live);
  const index = neighbors.findIndex(
    ({ neighbor, address }) => neighbor === name.normalize() || address === name,
  );
  if (index < 0)
    throw new InputError(
      noSuch(
        'neighbor',
        name,
        neighbors.map(({ neighbor }) => String(neighbor)),
      ),
    );
  await client.deposit(FIELDS.window.at, bytesOf(FIELDS.window, index));
  const [routes, infinity] = [await client.routes(), await client.number(FIELDS.infinity)];
  const distances = await client.examine({ at: TABLES.row.at, bytes: routes.length });
  const row = routes.map(({ net }, column) => {
    const distance = distances.readUInt8(column);
    return {
      at: hex(TABLES.row.at + column),
      net: live.directory.net(net),
      distance: distance < infinity ? distance : null,
    };
  });
  return { row };
}
