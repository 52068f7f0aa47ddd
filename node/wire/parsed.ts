/** Malformed bytes are ordinary input, so a parser returns a reason and never throws. */
export type Parsed<T, Reason extends string = string> =
  { readonly ok: true; readonly value: T } | { readonly ok: false; readonly reason: Reason };

export const accept = <T>(value: T): Parsed<T, never> => ({ ok: true, value });
export const reject = <Reason extends string>(reason: Reason): Parsed<never, Reason> => ({
  ok: false,
  reason,
});
