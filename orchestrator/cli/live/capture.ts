import { describeIfInput } from '../../app/common/file-kinds';
import { checkOutput, STANDARD_OUTPUT } from '../../app/common/output-files';
import { captureNet } from '../../app/live/capture';
import { describeFileError, EnvironmentError, EXIT, InputError } from '../../base/errors';
import { plural } from '../../base/wording';
import { note } from '../common/io';
import { abortOnSignals } from '../common/signals';
import { openOutput } from './capture-output';
import type { LabFlags } from './flags';

export interface CaptureFlags extends LabFlags {
  readonly output?: string;
  readonly management?: boolean;
}

export async function capture(net: string | undefined, flags: CaptureFlags): Promise<number> {
  const { lab, engines, output = STANDARD_OUTPUT, management = false } = flags;
  if (management === (net !== undefined)) throw new InputError('name one net, or give --management');
  if (output === STANDARD_OUTPUT && process.stdout.isTTY)
    throw new InputError('a capture is not text: pipe it to "wireshark -k -i -", or give -o FILE');
  const input = describeIfInput(output);
  if (input) throw new InputError(`--output ${output}: that looks like ${input}`);
  checkOutput('--output', output, []);

  const signal = abortOnSignals();
  const options = { lab, engines, note, signal, openOutput: () => openOutput(output, signal) };
  const { written, missed, isReaderStalled, writeError } = await captureNet(net, options);
  if (writeError) {
    const where = output === STANDARD_OUTPUT ? 'standard output' : output;
    throw new EnvironmentError(`${where}: cannot write it: ${describeFileError(writeError)}`, {
      cause: writeError,
    });
  }
  note(`${plural(written, 'datagram')} captured${missed > 0 ? `, ${missed} missed` : ''}`);
  // A normal exit waits until standard output has been read, which would never happen.
  if (isReaderStalled && output === STANDARD_OUTPUT) process.exit(EXIT.passed);
  return EXIT.passed;
}
