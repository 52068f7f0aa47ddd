import type { Timed } from '../base/time';
import type { Address } from '../wire/address';
import { contains, type Prefix } from '../wire/prefix';
import { isGgpError, netNamedBy, parseGgpError } from '../wire/ggp-errors';
import {
  buildIcmpError,
  destinationQuotedIn,
  emitIcmp,
  parseIcmp,
  redirectedBy,
  type IcmpErrorMessage,
  type IcmpError,
  type IcmpQuery,
} from '../wire/icmp';
import { parseDebuggingAid } from '../wire/ien30';
import { isFragment, PROTOCOL, type Datagram } from '../wire/ip';
import type { Counters, Drop, ENDPOINT_COUNTERS } from './counters';
import { ErrorRateLimit, icmpErrorFormat, type ErrorFormat, type ErrorIntervals } from './error-messages';
import type { OwnDatagram } from './own-datagram';
import { Reassembly } from './reassembly';
import { Traffic } from './traffic';

/** The ICMP identifier of the echoes with which a host polls its gateways. No ping uses it. */
export const POLL_IDENTIFIER = 0;

export interface EndpointContext {
  readonly counters: Counters<typeof ENDPOINT_COUNTERS>;
  /** The length of one second of the specifications. Undefined if the node does not reassemble fragments. */
  readonly reassemblySecondMs: number | undefined;
  output(datagram: OwnDatagram, identification: number): void;
  /**
   * Handles the node's other protocols. Returns true if the datagram was valid, false if it was malformed, and
   * undefined if the node does not have that protocol.
   */
  handleOtherProtocol?(datagram: Datagram, iface: number, nowMs: number): boolean | undefined;
  /** False if a real kernel answers echo requests instead. */
  readonly answersEchoes?: boolean;
  onPollReply?(source: Address): void;
  /** `from` is undefined if the message does not say which gateway sent it. */
  onRedirect?(destinations: Prefix, from: Address | undefined, to: Address): void;
  /** The format of the node's error messages, if its generation is older than ICMP. */
  readonly errorFormat?: ErrorFormat;
  readonly errorIntervalsMs?: ErrorIntervals;
}

/** Handles the datagrams that are addressed to a node, and those that it originates: reassembly, ICMP, pings and flows. */
export class Endpoint implements Timed {
  readonly traffic: Traffic;
  private readonly reassembly: Reassembly | undefined;
  private readonly errorRateLimit: ErrorRateLimit;
  private identification = 0;

  constructor(private readonly context: EndpointContext) {
    const { reassemblySecondMs: secondMs, counters } = context;
    this.errorRateLimit = new ErrorRateLimit(context.errorIntervalsMs);
    this.traffic = new Traffic((datagram) => this.send(datagram));
    if (secondMs === undefined) return;
    this.reassembly = new Reassembly({
      secondMs,
      onGivenUp: (reason, first, nowMs) => {
        counters[`reassembly.${reason}`]++;
        // RFC 792: if fragment zero has not arrived, no time exceeded message needs to be sent.
        if (first && reason === 'timedOut')
          this.sendIcmpError(first, 'reassemblyTimeExceeded', first.destination, nowMs);
      },
    });
  }

  /** Handles a datagram that is addressed to this node, and counts it as consumed or as dropped. */
  receive(datagram: Datagram, iface: number, nowMs: number): void {
    this.context.counters[this.handle(datagram, iface, nowMs)]++;
  }

  /** Sends an error message to the source of a datagram, if RFC 792 and the rate limit allow it. */
  sendIcmpError(about: Datagram, error: IcmpError, source: Address, nowMs: number, detail?: number): void {
    // This code means "fragmentation needed and Don't Fragment set", so it may be sent only if that flag was set.
    if (error === 'fragmentationNeeded' && !about.dontFragment) return;
    // IEN 109 §11 and IEN 30's step 14 quench whatever is discarded. The exception for later fragments is RFC 792's.
    const message = buildIcmpError(about, error, detail, error === 'sourceQuench' && this.predatesIcmp);
    const report = message && (this.context.errorFormat ?? icmpErrorFormat)(message, about, source);
    if (report === undefined) return;
    if (report.unlimited || this.errorRateLimit.allows(error, nowMs))
      this.send({ ...report, destination: about.source });
    else this.context.counters.icmpLimited++;
  }

  sendQuery(destination: Address, query: IcmpQuery, source?: Address): void {
    // Polls skip the output queue. Otherwise an overload would make a host give up a working gateway.
    const urgent = query.identifier === POLL_IDENTIFIER;
    this.send({ source, destination, urgent, protocol: PROTOCOL.icmp, payload: emitIcmp(query) });
  }

  /** Never returns zero, which means that a datagram has no identification. */
  nextIdentification(): number {
    return (this.identification = (this.identification % 0xffff) + 1);
  }

  onTime(nowMs: number): void {
    this.reassembly?.onTime(nowMs);
    this.traffic.onTime(nowMs);
  }

  nextDeadline(): number {
    return Math.min(this.reassembly?.nextDeadline() ?? Infinity, this.traffic.nextDeadline());
  }

  private get predatesIcmp(): boolean {
    return this.context.errorFormat !== undefined;
  }

  /** Returns false if the datagram could not leave the node. */
  private send(datagram: OwnDatagram): boolean {
    const { counters } = this.context;
    const { unsent } = counters;
    this.context.output(datagram, datagram.identification ?? this.nextIdentification());
    return counters.unsent === unsent;
  }

  /** Returns the name of the counter that the datagram belongs to. */
  private handle(
    arrived: Datagram,
    iface: number,
    nowMs: number,
  ): 'consumed' | Drop<typeof ENDPOINT_COUNTERS> {
    const datagram = isFragment(arrived) ? (this.reassembly?.add(arrived, nowMs) ?? 'bad') : arrived;
    if (datagram === 'bad') return 'dropped.fragment';
    if (datagram === 'incomplete') return 'consumed';
    if (datagram !== arrived) this.context.counters['reassembly.done']++;
    let isValid: boolean | undefined;
    const aid = parseDebuggingAid(datagram);
    if (datagram.protocol === PROTOCOL.icmp) isValid = this.handleIcmp(datagram, nowMs);
    else if (datagram.protocol === PROTOCOL.flow)
      isValid = this.traffic.onFlowDatagram(datagram.payload, nowMs);
    else if (aid) isValid = this.traffic.onDebuggingAid(aid, nowMs);
    else if (isGgpError(datagram)) isValid = this.handleGgpError(datagram, nowMs);
    else isValid = this.context.handleOtherProtocol?.(datagram, iface, nowMs);
    if (isValid !== undefined) return isValid ? 'consumed' : 'dropped.malformed';
    this.sendIcmpError(datagram, 'protocolUnreachable', datagram.destination, nowMs);
    return 'dropped.protocol';
  }

  private handleGgpError(datagram: Datagram, nowMs: number): boolean {
    const message = parseGgpError(datagram);
    if (message === undefined) return false;
    const { error, gateway, destination, quoted } = message;
    this.context.counters[`ggp.${error}`]++;
    if (error === 'sourceQuench') {
      // IEN 109 §11 asks for less traffic to one destination, and IEN 30's step 14 for less to a whole net.
      this.traffic.onQuench((to) => (quoted ? to === destination : contains(netNamedBy(message), to)), nowMs);
    }
    if (gateway !== undefined)
      this.context.onRedirect?.(netNamedBy(message), quoted && datagram.source, gateway);
    else if (quoted) this.traffic.onAnswer({ kind: 'error', error, quoted }, datagram.source, nowMs);
    return true;
  }

  private handleRedirect(message: IcmpErrorMessage, source: Address): void {
    const destinations = redirectedBy(message);
    if (destinations) this.context.onRedirect?.(destinations, source, message.detail ?? 0);
  }

  private handleIcmp({ source, destination, payload }: Datagram, nowMs: number): boolean {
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
        // Such a gateway answers echoes, which pings and hosts need, but no other query.
        if (this.predatesIcmp) break;
        this.sendQuery(source, { ...message, kind: 'information-reply', data: Buffer.alloc(0) }, destination);
        break;
      case 'information-reply':
        context.counters['icmp.informationReply']++;
        break;
      case 'error':
        context.counters[`icmp.${message.error}`]++;
        if (message.error === 'sourceQuench')
          this.traffic.onQuench((to) => to === destinationQuotedIn(message), nowMs);
        // A redirect is not a failure: the gateway has still forwarded the datagram.
        if (message.error !== 'redirect') this.traffic.onAnswer(message, source, nowMs);
        else this.handleRedirect(message, source);
        break;
      case 'other':
        context.counters['icmp.other']++;
    }
    return true;
  }
}
