// Reads what a port is to be forwarded to, for both `lab.forward` and `catenet forward`.
import type { Destination } from '../../../node/platform/relay/relay';
import { formatAddress } from '../../../node/wire/address';
import { quote } from '../../base/wording';
import { fields, integer, name } from '../../input/schema';
import type { SourceLocation } from '../../input/source-location';
import { target } from '../../scenario/common/fields';
import type { Host, Topology, TopologyNode } from '../../topology/common/topology';
import { formatTarget, ownerOf, References } from '../../topology/references';

const MAX_PORT = 0xffff;

export const FORWARD = fields({
  from: name,
  to: target,
  port: integer(1, MAX_PORT),
  localPort: integer(0, MAX_PORT).default(0),
});

export interface ForwardRequest {
  readonly from: string;
  readonly destination: Destination;
  /** The destination as the user wrote it, such as `primary:6379`. */
  readonly label: string;
  /** 0 takes any free port. */
  readonly localPort: number;
}

/** Throws InputError. */
export function readForwardRequest(location: SourceLocation, topology: Topology): ForwardRequest {
  const { from, to, port, localPort } = location.require(FORWARD);
  const references = new References(topology);
  const [atFrom, atTo] = [location.at('from'), location.at('to')];
  const client = linuxHost(references.node(from, atFrom), 'connect from', atFrom);
  const owner = typeof to === 'string' ? references.node(to, atTo) : ownerOf(topology, to);
  if (owner === undefined && typeof to !== 'string')
    atTo.report(`no node has the address ${formatAddress(to)}`);
  const server = linuxHost(owner, 'connect to', atTo);
  if (client === undefined || server === undefined) throw location.source.error();
  const destination = { address: formatAddress(server.attachments[0].address), port };
  return { from, destination, label: `${formatTarget(to)}:${port}`, localPort };
}

function linuxHost(node: TopologyNode | undefined, use: string, location: SourceLocation): Host | undefined {
  if (node === undefined || (node.kind === 'host' && node.tun)) return node;
  const remedy =
    node.kind === 'host' ? 'add "tun: true" to it' : 'it is a gateway, and a host is needed here';
  location.report(`${quote(node.name)} has no Linux kernel to ${use}; ${remedy}`);
  return undefined;
}
