// The far end of a forwarded port. It runs on a Linux host's kernel, and makes the connections from there.
import { connect } from 'node:net';
import { RELAY_GREETING } from './frames';
import { Multiplexer, type Pipe } from './multiplexer';

export interface Destination {
  readonly address: string;
  readonly port: number;
}

/** Resolves when the pipe has ended. The connections are then closed, as they would be if their client had exited. */
export function serveRelay(pipe: Pipe, { address, port }: Destination): Promise<void> {
  return new Promise((resolve) => {
    const multiplexer = new Multiplexer(pipe, {
      connect: () => connect({ host: address, port, allowHalfOpen: true, noDelay: true }),
      onEnd() {
        multiplexer.abandon('close');
        resolve();
      },
    });
    pipe.output.write(RELAY_GREETING);
  });
}
