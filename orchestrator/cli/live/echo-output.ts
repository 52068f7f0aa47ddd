// The output that `ping` and `traceroute` have in common.
import type { EchoResult } from '../../app/live/echo-sender';
import { toJson } from '../../report/json';
import { note, print } from '../common/io';

/** Who answered the echo, as in "g2 (10.0.0.2)". Empty if nobody answered. */
export const describeResponder = ({ from }: EchoResult): string =>
  from?.node === undefined ? (from?.address ?? '') : `${from.node} (${from.address})`;

export function describeOutcome({ outcome }: EchoResult): string {
  if (outcome === 'unsent') return 'not sent: no route to the destination';
  if (outcome === 'lost') return 'no answer';
  // For example, `netUnreachable` becomes `net unreachable`.
  return outcome.replace(/[A-Z]/g, (capital) => ` ${capital.toLowerCase()}`);
}

export function reportNotRunning(node: string, json: boolean | undefined): void {
  note(`${node} is not running`);
  if (json) print(toJson({ running: false }));
}
