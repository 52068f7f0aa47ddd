import type { EchoResult } from '../../app/live/echo-sender';
import { traceroute as traceRoute } from '../../app/live/traceroute';
import { EXIT } from '../../base/errors';
import { locationOfFlags } from '../../input/flags';
import { formatDuration } from '../../input/quantity';
import { fields, integer, name } from '../../input/schema';
import { toJson } from '../../report/json';
import { target } from '../../scenario/common/fields';
import { formatTarget } from '../../topology/references';
import { note, print } from '../common/io';
import { abortOnSignals } from '../common/signals';
import { describeOutcome, describeResponder, reportNotRunning } from './echo-output';
import type { LabFlags } from './flags';

const REQUEST = fields({ from: name, to: target, hops: integer(1, 255).default(64) });

export interface TracerouteFlags extends LabFlags {
  readonly hops?: string;
}

export async function traceroute(
  from: string,
  to: string,
  { lab, engines, json, hops }: TracerouteFlags,
): Promise<number> {
  const location = locationOfFlags('traceroute', { from, to, hops }, ['from', 'to']);
  const request = location.require(REQUEST);
  const printText = json ? (): void => {} : print;
  const trace = await traceRoute(request, {
    lab,
    engines,
    note,
    signal: abortOnSignals(),
    location,
    onStart: (address) =>
      printText(`traceroute ${request.from} -> ${formatTarget(request.to)} (${address})\n`),
    onHop: (ttl, results) => printText(`${String(ttl).padStart(2)}  ${describeHop(results)}\n`),
  });
  if (trace === undefined) reportNotRunning(request.from, json);
  else if (json) print(toJson(trace));
  return trace?.reached ? EXIT.passed : EXIT.failed;
}

/** Like the Unix traceroute, this names a responder only when it differs from the previous responder. */
function describeHop(results: readonly EchoResult[]): string {
  const words: string[] = [];
  let lastResponder = '';
  for (const result of results) {
    if (result.from && describeResponder(result) !== lastResponder) {
      lastResponder = describeResponder(result);
      words.push(lastResponder);
    }
    words.push(result.rttMs === undefined ? '*' : formatDuration(result.rttMs));
  }
  const error = results.find(({ outcome }) => !['reply', 'timeExceeded', 'lost'].includes(outcome));
  if (error) words.push(describeOutcome(error));
  return words.join('  ');
}
