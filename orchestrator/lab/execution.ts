export interface ExecOutcome {
  /** The exit code. Null if the command has none, because it did not start or did not end. */
  readonly exit: number | null;
  /** Why the command could not start, if it could not. `exit` then comes from the runtime, not from the command. */
  readonly notStarted?: string;
}

export interface Execution {
  /** Resolves when the command's process exists, or when it is clear that it never will. */
  readonly started: Promise<void>;
  /** Resolves when the process has ended. */
  readonly ended: Promise<void>;
  /** Resolves when the process has ended and all its output has arrived. */
  readonly outcome: Promise<ExecOutcome>;
  /** Standard output and standard error so far, together. */
  output(): string;
  /** Stops following the command. The command itself may go on running. */
  abandon(): void;
}

/** What a lab with the capability `realPrograms` also has. */
export interface Executor {
  exec(node: string, command: readonly string[]): Execution;
}
