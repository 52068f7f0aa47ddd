import { findRunningContainer } from '../../app/live/docker/containers';
import { InputError } from '../../base/errors';
import { note, outputClosed } from '../common/io';
import { mayHaveData } from './exec-input';
import type { LabFlags } from './flags';

/** A shell reports 128 + SIGPIPE. Windows has no such signal. */
const BROKEN_PIPE_EXIT = 141;

/** Returns the exit code of the command. `words` are all the arguments after the node's name. */
export async function exec(node: string, words: readonly string[], flags: LabFlags): Promise<number> {
  const { lab = flags.lab, command } = splitArguments(words);
  const container = await findRunningContainer(node, { lab, engines: flags.engines, note });
  const { stdin, stdout, stderr } = process;
  const terminal = stdin.isTTY && stdout.isTTY ? stdout : undefined;
  // If only the input is a terminal, do not read it: the shell stops a background job that reads its terminal.
  const hasInput = stdin.isTTY ? terminal !== undefined : await mayHaveData(stdin);
  const input = hasInput ? stdin : undefined;
  if (terminal) stdin.setRawMode(true);
  try {
    const brokenPipe = outputClosed().then(() => BROKEN_PIPE_EXIT);
    return await Promise.race([
      container.exec(command, { stdin: input, stdout, stderr, terminal }),
      brokenPipe,
    ]);
  } finally {
    if (terminal) stdin.setRawMode(false);
  }
}

/** All the words belong to the command, except for `--lab NAME` and `--` at their start. */
function splitArguments(words: readonly string[]): { lab: string | undefined; command: string[] } {
  const command = words.flatMap((word, index) =>
    index === 0 && word.startsWith('--lab=') ? ['--lab', word.slice('--lab='.length)] : word,
  );
  const lab = command[0] === '--lab' ? command.splice(0, 2)[1] : undefined;
  if (command[0] === '--') command.shift();
  if (command.length === 0) throw new InputError('exec: name a command, as in "exec g1 tc qdisc show"');
  return { lab: lab?.normalize(), command };
}
