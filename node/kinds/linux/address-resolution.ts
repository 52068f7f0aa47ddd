// ARP on one interface of a real router.
//
// The node answers for the stations of the net. Any other address may still be one that another router's configuration
// has added, such as a secondary address, and only that router's kernel knows. So such a request crosses the net. Since
// a net carries only IPv4, it travels in an EtherIP datagram (RFC 3378), and so does the answer.
import { getOrCreate } from '../../base/maps';
import { EVERY_STATION } from '../../link/broadcast';
import type { Address } from '../../wire/address';
import {
  BROADCAST_MAC,
  emitArp,
  emitEtherIp,
  emitFrame,
  ETHER_TYPE,
  isGroupMac,
  macOf,
  parseArp,
  parseEtherIp,
  stationOf,
  type Arp,
  type Frame,
  type Mac,
} from '../../wire/ethernet';
import { emitDatagram, PROTOCOL, type Datagram } from '../../wire/ip';

/** How long the answer for an added address is used, and how long the node's own datagrams wait for it. */
const LIFETIME_MS = 1000;
const MAX_ADDRESSES = 64;
/** A further datagram that has to wait for the same address is lost. */
const MAX_WAITING = 64;

export interface ResolutionContext {
  readonly address: Address;
  readonly stations: ReadonlySet<Address>;
  toKernel(frame: Buffer): void;
  toNet(to: Address, datagram: Buffer): void;
}

interface Query {
  askedMs: number;
  station: Address | undefined;
  waiting: ((station: Address) => void)[];
}

export class AddressResolution {
  /** The added addresses that the node has asked for itself, for its pings and flows. */
  private readonly queries = new Map<Address, Query>();

  constructor(private readonly context: ResolutionContext) {}

  fromKernel(frame: Frame): void {
    const { address, stations } = this.context;
    const arp = parseArp(frame.payload);
    if (arp === undefined || (arp.kind === 'request' && arp.target === address)) return;
    if (arp.kind === 'request' && stations.has(arp.target)) {
      const reply: Arp = {
        kind: 'reply',
        senderMac: macOf(arp.target),
        sender: arp.target,
        targetMac: arp.senderMac,
        target: arp.sender,
      };
      return this.context.toKernel(emitFrame(frameOf(reply, arp.senderMac)));
    }
    this.sendAcrossNet(frame);
  }

  /** Returns false if the datagram does not carry ARP. */
  fromNet({ protocol, payload }: Datagram): boolean {
    const frame = protocol === PROTOCOL.etherIp ? parseEtherIp(payload) : undefined;
    const arp = frame?.type === ETHER_TYPE.arp ? parseArp(frame.payload) : undefined;
    if (frame === undefined || arp === undefined) return false;
    this.context.toKernel(emitFrame(frame));
    const [query, station] = [this.queries.get(arp.sender), stationOf(arp.senderMac)];
    if (query && station !== undefined) {
      query.station = station;
      for (const send of query.waiting.splice(0)) send(station);
    }
    return true;
  }

  /** Calls `send` with the station that has the address, at once or when it answers. If none answers, it is not called. */
  resolve(target: Address, nowMs: number, send: (station: Address) => void): void {
    const { address: sender, stations } = this.context;
    if (stations.has(target)) return send(target);
    const query = getOrCreate(this.queries, target, MAX_ADDRESSES, (): Query => {
      return { askedMs: -Infinity, station: undefined, waiting: [] };
    });
    if (nowMs - query.askedMs >= LIFETIME_MS) {
      [query.askedMs, query.station, query.waiting] = [nowMs, undefined, []];
      const request: Arp = { kind: 'request', senderMac: macOf(sender), sender, targetMac: 0, target };
      this.sendAcrossNet(frameOf(request, BROADCAST_MAC));
    }
    if (query.station !== undefined) send(query.station);
    else if (query.waiting.length < MAX_WAITING) query.waiting.push(send);
  }

  private sendAcrossNet(frame: Frame): void {
    const destination = isGroupMac(frame.destination) ? EVERY_STATION : stationOf(frame.destination);
    if (destination === undefined) return;
    const header = { source: this.context.address, destination, protocol: PROTOCOL.etherIp, ttl: 1 };
    this.context.toNet(destination, emitDatagram({ ...header, payload: emitEtherIp(frame) }));
  }
}

const frameOf = (arp: Arp, destination: Mac): Frame => ({
  destination,
  source: arp.senderMac,
  type: ETHER_TYPE.arp,
  payload: emitArp(arp),
});
