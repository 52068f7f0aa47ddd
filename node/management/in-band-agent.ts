import type { CenterContact } from '../base/config';
import type { OwnDatagram } from '../ip/own-datagram';
import { toAddress } from '../wire/address';
import type { TrapEntry } from '../wire/hmp-gateway';
import { PROTOCOL, type Datagram } from '../wire/ip';
import type { ManagedGateway } from './common/managed-node';
import { Responder } from './responder';

/**
 * A gateway's HMP process across the catenet (RFC 823 §5.2.3). It has only the messages of RFC 869. Reports, commands and
 * resets stay on the management net, so that nothing in the catenet can change its faults.
 */
export class InBandAgent {
  private readonly responder: Responder;

  constructor(
    private readonly center: CenterContact,
    private readonly gateway: ManagedGateway,
    private readonly send: (datagram: OwnDatagram) => void,
  ) {
    this.responder = new Responder(center.password);
  }

  /** Returns false if the datagram is not a valid poll with the right password. */
  receive({ source, destination, payload }: Datagram, nowMs: number): boolean {
    const { responder, gateway } = this;
    const answer = responder.answer(payload, (poll, pollNumber) =>
      responder.gatewayMessage(gateway, poll, pollNumber, nowMs),
    );
    if (answer)
      this.send({ source: destination, destination: source, protocol: PROTOCOL.hmp, payload: answer });
    return answer !== undefined;
  }

  sendTraps(entries: readonly TrapEntry[]): void {
    const payload = this.responder.trapMessage(entries);
    this.send({ destination: toAddress(this.center.address), protocol: PROTOCOL.hmp, payload });
  }
}
