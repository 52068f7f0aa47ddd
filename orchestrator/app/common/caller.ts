/** What the application needs from the front that calls it, which is the command line or the package's API. */
export interface Caller {
  /** Receives each message for the user that is not a result. A message may have several lines. */
  readonly note: (text: string) => void;
  /**
   * Spells an option as the user writes it, for an error message. `('maxFaults')` gives `--max-faults` on the command
   * line, and `('backend', 'sim')` gives `--backend sim`.
   */
  readonly optionName: (option: string, value?: string) => string;
  /** Receives an output whose file name is `-`. A front that does not allow that name leaves this out. */
  readonly print?: (text: string) => void;
}
