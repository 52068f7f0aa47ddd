// A relay makes the TCP connections of a forwarded port, from a Linux host's kernel.
import type { ImageNeed } from '../../node/base/image-level';
import type { Pipe } from '../../node/platform/relay/multiplexer';
import type { Destination } from '../../node/platform/relay/relay';

export const RELAY_IMAGE_NEED: ImageNeed = { level: 2, feature: '"forward"' };

/** The pipe to a relay whose greeting has been read. Its input ends when the relay does. */
export interface Relay extends Pipe {
  /** Ends the relay, and waits for that unless its host is paused. It never rejects, and may be called again. */
  close(): Promise<void>;
}

export interface Relays {
  /** Starts a relay on a Linux host, or says why the host cannot run one now. `signal` aborts only the start. */
  start(host: string, destination: Destination, signal: AbortSignal): Promise<Relay | 'off' | 'paused'>;
}
