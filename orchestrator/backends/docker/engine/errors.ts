import { messageOf } from '../../../../node/platform/system';
import { EnvironmentError } from '../../../base/errors';

/** Podman answers these causes with status 500, where Docker answers with 409 (Conflict). */
const PODMAN_CONFLICTS = ['that name is already in use', 'container state improper'];

export class DockerError extends EnvironmentError {
  /** The engine's HTTP status, if it answered. For a conflict on Podman, this is the status that Docker would give. */
  readonly status: number | undefined;

  /** `doing` completes the sentence "Docker could not ...". */
  constructor(doing: string, cause: unknown) {
    const { statusCode, json } = cause as {
      statusCode?: number;
      json?: { message?: string; cause?: string };
    };
    super(`Docker could not ${doing}: ${json?.message ?? messageOf(cause).trim()}`, { cause });
    this.status = PODMAN_CONFLICTS.includes(json?.cause ?? '') ? 409 : statusCode;
  }
}

/** Makes a `catch` handler that ignores a DockerError with one of these HTTP statuses. */
export const ignoreStatus =
  (...statuses: number[]) =>
  (error: unknown): undefined => {
    if (error instanceof DockerError && statuses.includes(error.status ?? 0)) return undefined;
    throw error;
  };
