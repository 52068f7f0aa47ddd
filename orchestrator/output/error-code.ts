/** The system's name for an error, such as `ENOENT`; empty for any other error. */
export const codeOf = (error: unknown): string => (error as NodeJS.ErrnoException).code ?? '';
