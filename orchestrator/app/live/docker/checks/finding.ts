export interface Finding {
  readonly check: string;
  readonly state: 'ok' | 'no' | 'limit' | 'unknown';
  readonly detail: string;
  readonly remedy?: string;
}

export const okOrRemedy = (ok: boolean, remedy: string): Pick<Finding, 'state' | 'remedy'> =>
  ok ? { state: 'ok' } : { state: 'no', remedy };
