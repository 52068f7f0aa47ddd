// Tells a mistake in a program's `command` from a failure of the engine, which reports both as a failed start.
import { InputError } from '../../../base/errors';
import { DockerError } from '../engine/errors';

/** The words of runc, and those of crun. Each pattern captures the reason. */
const BAD_EXECUTABLE = [
  /exec: (".*": .*?)(?:: unknown|: OCI .*)?$/m,
  /(executable file `.*` not found.*?|open executable: .*?)(?:: OCI .*)?$/m,
];

/** An InputError if the image cannot run the first word of the command, and otherwise the same error. `subject` names the node. */
export function explainStartError(subject: string, error: unknown): unknown {
  if (!(error instanceof DockerError)) return error;
  const reason = BAD_EXECUTABLE.map((pattern) => pattern.exec(error.message)?.[1]).find(Boolean);
  if (reason === undefined) return error;
  const remedy =
    'check its "image" and "command": a list begins with the executable alone, and a line needs sh in the image';
  return new InputError(`${subject}: its program cannot start: ${reason}; ${remedy}`, {
    cause: error,
  });
}
