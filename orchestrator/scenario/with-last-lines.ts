import { readConcernedPrograms, textsIn } from '../lab/concerned-programs';
import type { Session } from './common/session';
import type { StepResult } from './common/verdict';

/** Adds `programs` to the result of a step that has failed. `subject` is the step's action, or a command's spec. */
export async function withLastLines<Result extends object>(
  result: Result,
  subject: object,
  { lab, topology, namedJobs }: Session,
): Promise<Result & Pick<StepResult, 'programs'>> {
  // A step that waits for a background command is about whatever that command names.
  const specs = textsIn(subject).flatMap((text) => namedJobs.get(text)?.spec ?? []);
  const seen = 'seen' in result ? String(result.seen) : undefined;
  const programs = await readConcernedPrograms(lab, topology, { ...subject, specs }, seen);
  return programs.length === 0 ? result : { ...result, programs };
}
