/** For each neighbor. The first six are the report's Statistics dialog. */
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
