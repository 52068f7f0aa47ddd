// While the engine has a backlog (see run-timer.ts), it reports the end of a command seconds late, but still passes on its
// output at once. So a shell runs the command, and then writes the exit code to both streams.
import { randomUUID } from 'node:crypto';
import { Writable } from 'node:stream';
import { shellWord } from '../../../base/shell';

/** Holds a random token and the command's words. As the shell's arguments, they would make `pgrep -f` find the shell. */
const WORDS_VARIABLE = 'CATENET_WORDS';
/** Linux allows 128 KiB for one variable. */
const MAX_WORDS_BYTES = 120_000;
/** The shell's `$0`, with which its own messages begin. */
const SHELL_NAME = 'catenet-exec';
const CANNOT_RUN = new RegExp(`^${SHELL_NAME}: (?:line )?(?:\\d+: )?(?:exec: )?(?:line \\d+: )?(.*)`);
const CANNOT_RUN_EXITS = [126, 127];
const EXIT_DIGITS = 3;
const REPORT = String.raw`printf '\001%s%0${EXIT_DIGITS}d' "$@"`;
const SCRIPT = [
  `eval "set -- $${WORDS_VARIABLE}"`,
  `unset ${WORDS_VARIABLE}`,
  // The shell would otherwise add "Killed" to the output of a command that a signal has ended.
  'exec 3>&2 2>/dev/null',
  '(shift; exec 2>&3 3>&-; exec "$@")',
  'set -- "$1" $?',
  REPORT,
  `${REPORT} >&3`,
  'exit "$2"',
].join('\n');

export interface Outputs {
  readonly stdout: Writable;
  readonly stderr: Writable;
}

export class ExitReporter {
  /** What to run instead of the command. */
  readonly command: readonly string[];
  /** As NAME=VALUE. The shell needs it. */
  readonly variable: string;
  private readonly token = randomUUID();

  private constructor(shell: string, words: string) {
    this.command = [shell, '-c', SCRIPT, SHELL_NAME];
    this.variable = `${WORDS_VARIABLE}=${this.token} ${words}`;
  }

  /** Undefined if the command is too long for this. */
  static of(shell: string, command: readonly string[]): ExitReporter | undefined {
    const words = command.map(shellWord).join(' ');
    return Buffer.byteLength(words) > MAX_WORDS_BYTES ? undefined : new ExitReporter(shell, words);
  }

  /** Takes the reports out of the output. `exit` resolves when both have come, and so has all that the command wrote. */
  filter({ stdout, stderr }: Outputs): Outputs & { readonly exit: Promise<number> } {
    const start = Buffer.from(`\x01${this.token}`);
    const [out, err] = [withoutReport(start, stdout), withoutReport(start, stderr)];
    return { stdout: out.input, stderr: err.input, exit: out.exit.then(() => err.exit) };
  }

  /** The shell's reason, if it could not start the command. */
  whyNotStarted(exit: number, stderr: string): string | undefined {
    return CANNOT_RUN_EXITS.includes(exit) ? CANNOT_RUN.exec(stderr)?.[1] : undefined;
  }
}

/** A report is `start` and then the digits of the exit code. It may arrive in pieces. */
function withoutReport(start: Buffer, output: Writable): { input: Writable; exit: Promise<number> } {
  const reportBytes = start.length + EXIT_DIGITS;
  let held = Buffer.alloc(0);
  let onExit: (exit: number) => void;
  const exit = new Promise<number>((resolve) => (onExit = resolve));
  const input = new Writable({
    write(chunk: Buffer, _encoding, done) {
      const bytes = Buffer.concat([held, chunk]);
      const at = indexOfStart(bytes, start);
      output.write(bytes.subarray(0, at));
      held = bytes.subarray(at);
      if (held.length >= reportBytes) {
        onExit(Number(held.toString('ascii', start.length, reportBytes)));
        output.write(held.subarray(reportBytes));
        held = Buffer.alloc(0);
      }
      done();
    },
  });
  return { input, exit };
}

/** Where `start` is, or where its first part ends the bytes. Otherwise the length of the bytes. */
function indexOfStart(bytes: Buffer, start: Buffer): number {
  const whole = bytes.indexOf(start);
  if (whole >= 0) return whole;
  const last = bytes.lastIndexOf(start.readUInt8(0));
  const isPart = last >= 0 && start.subarray(0, bytes.length - last).equals(bytes.subarray(last));
  return isPart ? last : bytes.length;
}
