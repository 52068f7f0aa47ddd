// Typed calls and events between the orchestrator and the lab process, over Node's IPC channel. Values are copied by
// structured cloning, so they may contain Maps, Sets and Buffers, but no functions. Everything that one side sends arrives
// in order, so an event that is emitted during a call arrives before that call's result.
import { EnvironmentError, InputError } from '../../../base/errors';

/** An interface whose members are all functions. */
type Functions<T> = { [Name in keyof T]: (...args: never[]) => unknown };

/** One end of the IPC channel: a `ChildProcess`, or `process` in the child. */
export interface MessagePort {
  send(message: object): void;
  onMessage(listener: (message: unknown) => void): void;
}

interface Failure {
  readonly type: 'input' | 'environment' | 'bug';
  readonly message: string;
  readonly stack: string | undefined;
}

/** A request without an `id` gets no reply. */
type Request = { readonly id?: number; readonly name: string; readonly args: readonly unknown[] };
type Reply =
  | { readonly kind: 'result'; readonly id: number; readonly value: unknown }
  | { readonly kind: 'failure'; readonly id: number; readonly failure: Failure }
  | { readonly kind: 'event'; readonly name: string; readonly args: readonly unknown[] };

type Handler = (...args: readonly unknown[]) => unknown;

/** The orchestrator's end. `Calls` has what the lab process does, and `Events` what it reports unasked. */
export interface Caller<Calls extends Functions<Calls>, Events extends Functions<Events>> {
  /** An InputError or EnvironmentError of the handler keeps its class. If the lab process has ended, this rejects. */
  call<Name extends keyof Calls & string>(
    name: Name,
    ...args: Parameters<Calls[Name]>
  ): Promise<Awaited<ReturnType<Calls[Name]>>>;
  /** A call without a reply, as for the data of a stream. It does nothing if the lab process has ended. */
  notify<Name extends keyof Calls & string>(name: Name, ...args: Parameters<Calls[Name]>): void;
  /** Sets the only listener of an event. */
  on<Name extends keyof Events & string>(name: Name, listener: Events[Name]): void;
  /** Aborted when the lab process has ended or the run is interrupted. Its reason is what calls then reject with. */
  readonly closed: AbortSignal;
}

/** The lab process's end. */
export interface Server<Calls extends Functions<Calls>, Events extends Functions<Events>> {
  /** Adds handlers, which may be async. Calls run concurrently. */
  serve(handlers: Partial<Calls>): void;
  emit<Name extends keyof Events & string>(name: Name, ...args: Parameters<Events[Name]>): void;
}

export function openCaller<Calls extends Functions<Calls>, Events extends Functions<Events>>(
  port: MessagePort,
  closed: AbortSignal,
): Caller<Calls, Events> {
  const pending = new Map<number, { resolve(value: unknown): void; reject(error: unknown): void }>();
  const listeners = new Map<string, unknown>();
  let lastId = 0;
  port.onMessage((message) => {
    const reply = message as Reply;
    if (reply.kind === 'event') {
      (listeners.get(reply.name) as Handler | undefined)?.(...reply.args);
      return;
    }
    const call = pending.get(reply.id);
    pending.delete(reply.id);
    if (reply.kind === 'result') call?.resolve(reply.value);
    else call?.reject(toError(reply.failure));
  });
  closed.addEventListener('abort', () => {
    for (const call of pending.values()) call.reject(closed.reason);
    pending.clear();
  });
  return {
    closed,
    call: (name, ...args) =>
      new Promise((resolve, reject) => {
        closed.throwIfAborted();
        const id = ++lastId;
        port.send({ id, name, args } satisfies Request);
        pending.set(id, { resolve, reject });
      }),
    notify: (name, ...args) => {
      if (!closed.aborted) port.send({ name, args } satisfies Request);
    },
    on: (name, listener) => void listeners.set(name, listener),
  };
}

export function openServer<Calls extends Functions<Calls>, Events extends Functions<Events>>(
  port: MessagePort,
): Server<Calls, Events> {
  const handlers: Record<string, Handler | undefined> = {};
  const send = (reply: Reply): void => port.send(reply);
  const handle = async ({ id, name, args }: Request): Promise<void> => {
    try {
      const handler = handlers[name];
      if (handler === undefined) throw new Error(`the lab process has no call "${name}"`);
      const value = await handler(...args);
      if (id !== undefined) send({ kind: 'result', id, value });
    } catch (error) {
      // Nobody waits for the outcome of a notification, so its failure ends the lab process.
      if (id === undefined) throw error;
      send({ kind: 'failure', id, failure: toFailure(error) });
    }
  };
  port.onMessage((message) => void handle(message as Request));
  return {
    serve: (more) => void Object.assign(handlers, more),
    emit: (name, ...args) => send({ kind: 'event', name, args }),
  };
}

function toFailure(error: unknown): Failure {
  const { message, stack } = error instanceof Error ? error : new Error(String(error));
  const type =
    error instanceof InputError ? 'input' : error instanceof EnvironmentError ? 'environment' : 'bug';
  return { type, message, stack };
}

function toError({ type, message, stack }: Failure): Error {
  const ErrorClass = { input: InputError, environment: EnvironmentError, bug: Error }[type];
  return Object.assign(new ErrorClass(message), { stack });
}
