export interface ExecOutcome {
  /** Null if there is none. */
  readonly exit: number | null;
  /** Why the command could not start, if it could not. `exit` is then not its own. */
  readonly notStarted?: string;
}

export interface Execution {
  /** Settles when its process exists, or never will. */
  readonly started: Promise<void>;
  /** Settles when its process is gone. */
  readonly ended: Promise<void>;
  /** Settles when its output is whole too. */
  readonly outcome: Promise<ExecOutcome>;
  /** Standard output and standard error so far, together. */
  output(): string;
  /** No one will ask about it again. It may go on running. */
  abandon(): void;
}

/** A lab that can run commands. */
export interface Executor {
  exec(node: string, command: readonly string[]): Execution;
}
