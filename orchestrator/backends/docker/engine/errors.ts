import { messageOf } from '../../../../node/platform/system';
import { EnvironmentError } from '../../../base/errors';

export class DockerError extends EnvironmentError {
  /** The engine's HTTP status, if it answered. */
  readonly status: number | undefined;

  /** `doing` completes the sentence "Docker could not ...". */
  constructor(doing: string, cause: unknown) {
    const { statusCode, json } = cause as { statusCode?: number; json?: { message?: string } };
    super(`Docker could not ${doing}: ${json?.message ?? messageOf(cause).trim()}`, { cause });
    this.status = statusCode;
  }
}

/** Makes a `catch` handler that ignores a DockerError with one of these HTTP statuses. */
export const ignoreStatus =
  (...statuses: number[]) =>
  (error: unknown): undefined => {
    if (error instanceof DockerError && statuses.includes(error.status ?? 0)) return undefined;
    throw error;
  };
