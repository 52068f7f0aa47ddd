// A port on this machine whose TCP connections a relay continues from a host of the lab.
import { once } from 'node:events';
import { createServer, type AddressInfo, type Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { resetSocket, type ConnectError } from '../../../node/platform/relay/channel';
import { Multiplexer } from '../../../node/platform/relay/multiplexer';
import { messageOf } from '../../../node/platform/system';
import type { Relay, Relays } from '../../lab/relays';
import { ADDRESS, throwListenError } from '../live/common/local-port';
import type { ForwardRequest } from './request';

/** The most connections that one port has at a time. Further ones are reset. */
export const MAX_CONNECTIONS = 1024;
/** While connections wait for a paused host that has no relay yet, the host is checked this often. */
const PAUSED_RETRY_MS = 250;

const CONNECT_ERRORS: Readonly<Record<ConnectError, string>> = {
  ECONNREFUSED: 'nothing listens on that port',
  ENETUNREACH: 'the net is unreachable',
  EHOSTUNREACH: 'the host is unreachable',
  ETIMEDOUT: 'there was no answer',
};

export interface ForwardOptions {
  /** Is told why a connection could not be made, because its client sees only a reset. */
  readonly note: (text: string) => void;
  /** How the user gives the local port, for messages. */
  readonly portOption: string;
  /** Aborts the opening. */
  readonly signal: AbortSignal;
}

/** The port outlives its relay. A relay ends with its host, and the next connection starts another. */
export class ForwardedPort {
  readonly host = ADDRESS;
  port = 0;
  private readonly server = createServer({ allowHalfOpen: true, noDelay: true, pauseOnConnect: true });
  private current: { readonly relay: Relay; readonly multiplexer: Multiplexer } | undefined;
  /** The connections that wait for a relay. */
  private readonly waiting = new Set<Socket>();
  /** Set while a relay is being started. It never rejects. */
  private starting: Promise<void> | undefined;
  private readonly closed = new AbortController();
  private closing: Promise<void> | undefined;
  private lastProblem: string | undefined;

  private constructor(
    private readonly relays: Relays,
    private readonly request: ForwardRequest,
    private readonly note: ForwardOptions['note'],
  ) {}

  /** The host may be off or paused. Otherwise its relay runs when this resolves, so the first connection is not slow. */
  static async open(
    relays: Relays,
    request: ForwardRequest,
    { note, portOption, signal }: ForwardOptions,
  ): Promise<ForwardedPort> {
    const forwarded = new ForwardedPort(relays, request, note);
    try {
      await forwarded.startRelay(signal);
      await forwarded.listen().catch(throwListenError(portOption, request.localPort));
      signal.throwIfAborted();
      return forwarded;
    } catch (error) {
      await forwarded.close();
      throw error;
    }
  }

  /** Closes the port and its connections, and ends the relay. It never rejects, and may be called again. */
  close(): Promise<void> {
    return (this.closing ??= this.closeOnce());
  }

  private async closeOnce(): Promise<void> {
    this.closed.abort();
    const stopped = new Promise((resolve) => this.server.close(resolve));
    for (const socket of this.waiting) socket.destroy();
    await this.starting;
    // A reset would be an uncaught error in a test that has left a socket open.
    this.current?.multiplexer.abandon('close');
    await Promise.all([stopped, this.current?.relay.close()]);
  }

  private async listen(): Promise<void> {
    const { server } = this;
    server.on('connection', (socket) => this.accept(socket));
    server.listen({ host: ADDRESS, port: this.request.localPort, backlog: MAX_CONNECTIONS });
    await once(server, 'listening');
    server.on('error', (error) => this.noteProblem(error.message));
    this.port = (server.address() as AddressInfo).port;
  }

  private accept(socket: Socket): void {
    // An error closes the socket, and that is handled.
    socket.on('error', () => {});
    if ((this.current?.multiplexer.connectionCount ?? this.waiting.size) >= MAX_CONNECTIONS) {
      this.noteProblem(`the port already has ${MAX_CONNECTIONS} connections, which is the limit`);
      resetSocket(socket);
    } else if (this.current) {
      this.current.multiplexer.open(socket);
    } else {
      this.waiting.add(socket);
      this.starting ??= this.serveWaiting().finally(() => (this.starting = undefined));
    }
  }

  private async serveWaiting(): Promise<void> {
    const { signal } = this.closed;
    let problem = `${this.request.from} is not running`;
    try {
      while ((await this.startRelay(signal)) === 'paused')
        await sleep(PAUSED_RETRY_MS, undefined, { signal });
    } catch (error) {
      problem = messageOf(error);
    }
    if (signal.aborted) return;
    if (this.current === undefined) this.noteProblem(problem);
    for (const socket of this.waiting) {
      if (this.current) this.current.multiplexer.open(socket);
      else resetSocket(socket);
    }
    this.waiting.clear();
  }

  private async startRelay(signal: AbortSignal): Promise<'running' | 'off' | 'paused'> {
    const relay = await this.relays.start(this.request.from, this.request.destination, signal);
    if (typeof relay === 'string') return relay;
    const multiplexer = new Multiplexer(relay, {
      onConnectError: (error) => this.noteProblem(CONNECT_ERRORS[error]),
      onEnd: () => {
        this.current = undefined;
        multiplexer.abandon('reset');
        void relay.close();
      },
    });
    this.current = { relay, multiplexer };
    return 'running';
  }

  /** A client that reconnects meets the same problem many times a second, so a repeat is left out. */
  private noteProblem(problem: string): void {
    if (problem === this.lastProblem) return;
    this.lastProblem = problem;
    this.note(`a connection from ${this.request.from} to ${this.request.label} failed: ${problem}`);
  }
}
