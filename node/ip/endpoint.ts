import { AlarmSet } from '../base/alarms';
import { netOf, type Address } from '../wire/address';
import { isGgpError, parseGgpError } from '../wire/ggp-errors';
import {
  destinationQuotedIn,
  emitIcmp,
  errorAbout,
  parseIcmp,
  type IcmpError,
  type IcmpQuery,
} from '../wire/icmp';
import { readAid } from '../wire/ien30';
import { isFragment, PROTOCOL, type Datagram } from '../wire/ip';
import type { Counters, Drop, ENDPOINT_COUNTERS } from './counters';
import { ErrorRateLimit, icmpErrorFormat, type ErrorFormat } from './error-messages';
import { Reassembly } from './reassembly';
import { Traffic, type OwnDatagram } from './traffic';

/** A host's polls of its gateways have this identifier, and no ping has. */
export const POLL_IDENTIFIER = 0;

export interface EndpointContext {
  readonly counters: Counters<typeof ENDPOINT_COUNTERS>;
  /** It says when `onTime` is due. */
  readonly alarms?: AlarmSet;
  /** The length of a second of the specifications, if the node reassembles. */
  readonly reassemblySecondMs: number | undefined;
  output(datagram: OwnDatagram): void;
  /** The node's other protocols: true if the datagram was sound, and undefined if it is of none of them. */
  takeOther?(datagram: Datagram, iface: number, nowMs: number): boolean | undefined;
  /** False where a real kernel does. */
  readonly answersEchoes?: boolean;
  onPollReply?(source: Address): void;
  /** `from` is undefined where the message does not say who sent it. */
  onRedirect?(destination: Address, from: Address | undefined, to: Address): void;
  /** How the node words its errors, if not in ICMP. */
  readonly complaints?: ErrorFormat;
}

/** The end of a datagram's journey, in a host or a gateway: reassembly, ICMP, pings and flows. */
export class Endpoint {
  readonly traffic: Traffic;
  private readonly reassembly: Reassembly | undefined;
  private readonly limit = new ErrorRateLimit();
  private identification = 0;
  private readonly alarms: AlarmSet;

  constructor(private readonly context: EndpointContext) {
    const { reassemblySecondMs: secondMs, counters, alarms = new AlarmSet() } = context;
    this.alarms = alarms;
    this.traffic = new Traffic((datagram) => this.send(datagram), alarms.alarm());
    if (secondMs === undefined) return;
    this.reassembly = new Reassembly(
      {
        secondMs,
        onGivenUp: (why, first, nowMs) => {
          counters[`reassembly.${why}`]++;
          // RFC 792: without fragment zero, no time exceeded need be sent.
          if (first && why === 'timedOut')
            this.sendIcmpError(first, 'reassemblyTimeExceeded', first.destination, nowMs);
        },
      },
      alarms.alarm(),
    );
  }

  /** Takes a datagram that is addressed to this node, and counts it as consumed or as dropped. */
  receive(datagram: Datagram, iface: number, nowMs: number): void {
    const { counters } = this.context;
    const fate = this.take(datagram, iface, nowMs);
    // The usual case has its own line, as a counter is slow to find by a name that varies.
    if (fate === 'consumed') counters.consumed++;
    else counters[fate]++;
  }

  /** Tells a datagram's source what became of it, where RFC 792 and the limit allow. */
  sendIcmpError(about: Datagram, error: IcmpError, source: Address, nowMs: number, detail?: number): void {
    // This code says that Don't Fragment was set, so it may be sent only if it was.
    if (error === 'fragmentationNeeded' && !about.dontFragment) return;
    const message = errorAbout(about, error, detail);
    const complaint = message && (this.context.complaints ?? icmpErrorFormat)(message, about, source);
    if (complaint === undefined) return;
    if (complaint.unlimited || this.limit.allows(error, nowMs))
      this.send({ ...complaint, destination: about.source });
    else this.context.counters.icmpLimited++;
  }

  sendQuery(destination: Address, query: IcmpQuery, source?: Address): void {
    // Or an overload would have a host give up a gateway that works.
    const urgent = query.identifier === POLL_IDENTIFIER;
    this.send({ source, destination, urgent, protocol: PROTOCOL.icmp, payload: emitIcmp(query) });
  }

  /** Never zero, which stands for none. */
  nextIdentification(): number {
    return (this.identification = (this.identification % 0xffff) + 1);
  }

  nextDeadline(): number {
    return this.alarms.earliestMs;
  }

  onTime(nowMs: number): void {
    this.reassembly?.onTime(nowMs);
    this.traffic.onTime(nowMs);
  }

  private send(datagram: OwnDatagram): boolean {
    const { counters } = this.context;
    const { unsent } = counters;
    // Field by field: spreading objects of many shapes is slow.
    const { source, destination, protocol, payload, ttl, dontFragment, options, urgent, onThisNet } =
      datagram;
    const identification = this.nextIdentification();
    this.context.output({
      source,
      destination,
      protocol,
      payload,
      ttl,
      dontFragment,
      options,
      urgent,
      onThisNet,
      identification,
    });
    return counters.unsent === unsent;
  }

  private take(arrived: Datagram, iface: number, nowMs: number): 'consumed' | Drop<typeof ENDPOINT_COUNTERS> {
    const datagram = isFragment(arrived) ? (this.reassembly?.add(arrived, nowMs) ?? 'bad') : arrived;
    if (datagram === 'bad') return 'dropped.fragment';
    if (datagram === 'held') return 'consumed';
    if (datagram !== arrived) this.context.counters['reassembly.done']++;
    let sound: boolean | undefined;
    const aid = readAid(datagram);
    if (datagram.protocol === PROTOCOL.icmp) sound = this.takeIcmp(datagram, nowMs);
    else if (datagram.protocol === PROTOCOL.flow)
      sound = this.traffic.onFlowDatagram(datagram.payload, nowMs);
    else if (aid) sound = this.traffic.onAid(aid, nowMs);
    else if (isGgpError(datagram)) sound = this.takeGgpError(datagram, nowMs);
    else sound = this.context.takeOther?.(datagram, iface, nowMs);
    if (sound !== undefined) return sound ? 'consumed' : 'dropped.malformed';
    this.sendIcmpError(datagram, 'protocolUnreachable', datagram.destination, nowMs);
    return 'dropped.protocol';
  }

  private takeGgpError(datagram: Datagram, nowMs: number): boolean {
    const message = parseGgpError(datagram);
    if (message === undefined) return false;
    const { error, gateway, destination, quoted } = message;
    this.context.counters[`ggp.${error}`]++;
    if (gateway !== undefined) this.context.onRedirect?.(destination, quoted && datagram.source, gateway);
    else if (quoted) this.traffic.onAnswer({ kind: 'error', error, quoted }, datagram.source, nowMs);
    return true;
  }

  private takeIcmp({ source, destination, payload }: Datagram, nowMs: number): boolean {
    const parsed = parseIcmp(payload);
    if (!parsed.ok) return false;
    const { context } = this;
    const message = parsed.value;
    switch (message.kind) {
      case 'echo':
        if (message.identifier !== POLL_IDENTIFIER) context.counters['echoes.requests']++;
        if (context.answersEchoes !== false)
          this.sendQuery(source, { ...message, kind: 'echo-reply' }, destination);
        break;
      case 'echo-reply':
        if (message.identifier === POLL_IDENTIFIER) {
          context.onPollReply?.(source);
        } else {
          context.counters['echoes.replies']++;
          this.traffic.onAnswer(message, source, nowMs);
        }
        break;
      case 'information':
        context.counters['icmp.informationRequest']++;
        this.sendQuery(source, { ...message, kind: 'information-reply', data: Buffer.alloc(0) }, destination);
        break;
      case 'information-reply':
        context.counters['icmp.informationReply']++;
        break;
      case 'error':
        context.counters[`icmp.${message.error}`]++;
        // A redirected datagram has still been forwarded.
        if (message.error !== 'redirect') this.traffic.onAnswer(message, source, nowMs);
        else if (netOf(source) === netOf(destination))
          context.onRedirect?.(destinationQuotedIn(message) ?? 0, source, message.detail ?? 0);
        break;
      case 'other':
        context.counters['icmp.other']++;
    }
    return true;
  }
}
