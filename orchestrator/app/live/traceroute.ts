// Finds the gateways between two nodes of a running lab, by echoes with a rising time to live.
import type { Target } from '../../topology/references';
import { withEchoSender, type EchoOptions, type EchoResult, type EchoSender } from './echo-sender';

const ECHOES_PER_HOP = 3;
/** The trace ends after this many hops in a row at which no echo was answered. */
const MAX_SILENT_HOPS = 3;
const POLL_INTERVAL_MS = 10;

export interface TraceRequest {
  readonly from: string;
  readonly to: Target;
  /** The largest time to live to try. */
  readonly hops: number;
}

export interface TraceOptions extends EchoOptions {
  readonly onHop: (ttl: number, results: readonly EchoResult[]) => void;
}

export interface Trace {
  readonly reached: boolean;
  readonly hops: readonly (readonly EchoResult[])[];
}

/** Returns undefined if the sending node is not running. */
export function traceroute(request: TraceRequest, options: TraceOptions): Promise<Trace | undefined> {
  return withEchoSender(request, options, async (sender) => {
    const hops: EchoResult[][] = [];
    let silentHops = 0;
    for (let ttl = 1; ttl <= request.hops && silentHops < MAX_SILENT_HOPS; ttl++) {
      const results = await probeHop(sender, ttl);
      hops.push(results);
      options.onHop(ttl, results);
      // A reply, or any error other than "time exceeded", shows that the path ends here.
      if (results.some(({ outcome }) => outcome !== 'lost' && outcome !== 'timeExceeded')) break;
      silentHops = results.every(({ outcome }) => outcome === 'lost') ? silentHops + 1 : 0;
    }
    return { reached: hops.flat().some(({ outcome }) => outcome === 'reply'), hops };
  });
}

async function probeHop(sender: EchoSender, ttl: number): Promise<EchoResult[]> {
  const results: EchoResult[] = [];
  for (let index = 0; index < ECHOES_PER_HOP; index++)
    await sender.send(0, ttl, (result) => (results[index] = result));
  await sender.poll();
  while (sender.pendingCount > 0) {
    await sender.lab.sleepUntil(sender.lab.now() + POLL_INTERVAL_MS);
    await sender.poll();
  }
  return results;
}
