// Tells a mistake in a program's `command` from a failure of the engine, which reports both as a failed start.
import { InputError } from '../../../base/errors';
import { quote } from '../../../base/wording';
import { DockerError } from '../engine/errors';

/** The words of runc, and those of crun. Each pattern captures the reason. */
const BAD_EXECUTABLE = [
  /exec: (".*": .*?)(?:: unknown|: OCI .*)?$/m,
  /(executable file `.*` not found.*?|open executable: .*?)(?:: OCI .*)?$/m,
];

/** An InputError if the image cannot run the first word of the command, and otherwise the same error. */
export function explainStartError(host: string, error: unknown): unknown {
  if (!(error instanceof DockerError)) return error;
  const reason = BAD_EXECUTABLE.map((pattern) => pattern.exec(error.message)?.[1]).find(Boolean);
  if (reason === undefined) return error;
  const remedy =
    'check its "image" and "command": a list begins with the executable alone, and a line needs sh in the image';
  return new InputError(`host ${quote(host)}: its program cannot start: ${reason}; ${remedy}`, {
    cause: error,
  });
}
