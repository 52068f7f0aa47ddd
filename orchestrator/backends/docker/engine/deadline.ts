// Deadlines for an engine's answers.
const TICK_MS = 250;

export class DeadlineError extends Error {}

export async function withDeadline<T>(deadlineMs: number, work: Promise<T>): Promise<T> {
  let timer: NodeJS.Timeout | undefined;
  // The time is counted in ticks, so that a pause of this whole machine does not count against the engine.
  const deadline = new Promise<never>((_, reject) => {
    let ticks = 0;
    timer = setInterval(() => {
      if (++ticks * TICK_MS >= deadlineMs) reject(new DeadlineError(`no answer in ${deadlineMs / 1000}s`));
    }, TICK_MS);
  });
  try {
    return await Promise.race([work, deadline]);
  } finally {
    clearInterval(timer);
  }
}
