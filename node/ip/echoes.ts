import { getOrCreate } from '../base/maps';
import type { Address } from '../wire/address';
import { MAX_PING_ID } from '../wire/command';
import { echoQuotedIn, type IcmpErrorMessage, type IcmpQuery } from '../wire/icmp';
import type { EchoReport } from '../wire/report';

/** The ICMP identifier of single echoes, which no series of pings uses. A single echo's id is its sequence number. */
const SINGLE_ECHO = MAX_PING_ID + 1;
/** How many echoes a node remembers. A further one replaces the oldest. */
export const MAX_ECHOES = 128;

/** Single echo requests and their outcomes, for the commands `ping` and `traceroute`. */
export class Echoes {
  private readonly echoes = new Map<number, { readonly sentMs: number; report: EchoReport }>();

  /** `send` returns false if the echo could not leave the node. */
  start(id: number, size: number, send: (echo: IcmpQuery) => boolean, nowMs: number): void {
    getOrCreate(this.echoes, id, MAX_ECHOES, () => {
      const wasSent = send({
        kind: 'echo',
        identifier: SINGLE_ECHO,
        sequenceNumber: id,
        data: Buffer.alloc(size),
      });
      return { sentMs: nowMs, report: { id, outcome: wasSent ? 'waiting' : 'unsent', from: 0, rttMs: 0 } };
    });
  }

  onAnswer(answer: IcmpQuery | IcmpErrorMessage, from: Address, nowMs: number): void {
    const request = answer.kind === 'error' ? echoQuotedIn(answer) : answer;
    const echo = request?.identifier === SINGLE_ECHO ? this.echoes.get(request.sequenceNumber) : undefined;
    if (echo?.report.outcome !== 'waiting') return;
    const outcome = answer.kind === 'error' ? answer.error : 'reply';
    echo.report = { id: echo.report.id, outcome, from, rttMs: nowMs - echo.sentMs };
  }

  report(): EchoReport[] {
    return [...this.echoes.values()].map(({ report }) => report);
  }
}
