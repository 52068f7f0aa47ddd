// Reads the answer to a build, pull or import. The engine answers 200, and then reports progress or failure in lines of
// JSON.
import { createInterface } from 'node:readline';
import { stripVTControlCharacters } from 'node:util';
import { messageOf } from '../../../../node/platform/system';

const ERROR_CONTEXT_LINES = 20;
/** Docker writes "Step 1/13", and Podman "[1/2] STEP 1/8". */
const STEP = /^(\[\d+\/\d+\] )?step \d/i;

interface Message {
  readonly stream?: string;
  readonly status?: string;
  /** Deprecated in API 1.48, in favor of `errorDetail`. */
  readonly error?: string;
  readonly errorDetail?: { readonly message?: string; readonly code?: number };
}

/**
 * Throws the engine's error, with the last output of the step that failed. If `success` is given, it also throws unless
 * some message matches it, because an answer that was cut short has no error either.
 */
export async function readProgress(
  input: NodeJS.ReadableStream,
  note: (text: string) => void,
  success?: RegExp,
): Promise<void> {
  let output = '';
  let hasSucceeded = success === undefined;
  try {
    for await (const line of createInterface({ input, crlfDelay: Infinity })) {
      const { stream = '', status = '', error, errorDetail } = parseMessage(line);
      if (error || errorDetail) throw new Error(errorDetail?.message || error || JSON.stringify(errorDetail));
      hasSucceeded ||= success?.test(stream + status) === true;
      if (STEP.test(stream)) {
        note(stream.trim().replace(/\s+/g, ' '));
        output = '';
      } else output += stream;
    }
    if (!hasSucceeded) throw new Error("the engine's answer ended before the work was done");
  } catch (error) {
    const lines = stripVTControlCharacters(output)
      .split(/[\r\n]+/)
      .filter(Boolean);
    const isCut = (error as NodeJS.ErrnoException).code === 'ECONNRESET';
    const cause = isCut ? 'the engine closed the connection before the work was done' : messageOf(error);
    throw new Error([cause.trim(), ...lines.slice(-ERROR_CONTEXT_LINES)].join('\n'), { cause: error });
  }
}

function parseMessage(line: string): Message {
  try {
    return JSON.parse(line.trim() || '{}') as Message;
  } catch {
    return { error: `the engine's answer is cut short or is not JSON: ${line}` };
  }
}
