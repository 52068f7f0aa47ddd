/** The counters that SRIP adds for each neighbor. The first six are those of the report's Statistics dialog. */
export const SRIP_COUNTERS = [
  'linkAttempted',
  'linkCorrupted',
  'linkDropped',
  'linkSent',
  'linkReceived',
  'linkErrorFree',
  'linkRetransmitted',
  'linkDuplicates',
  'linkGivenUp',
  'entriesReceived',
  'tablesDiscarded',
] as const;
