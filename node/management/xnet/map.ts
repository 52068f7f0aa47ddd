// The memory map of a gateway's process, as shown in docs/reference/xnet.md. Numbers are stored low byte first, and
// addresses in network byte order.

export const GATEWAY_PROCESS = 1;
export const MEMORY_BYTES = 0x10000;

export interface Field {
  readonly at: number;
  readonly bytes: number;
}

export const FIELDS = {
  version: { at: 0x00, bytes: 2 },
  echo: { at: 0x02, bytes: 4 },
  retransmit: { at: 0x06, bytes: 4 },
  spacing: { at: 0x0a, bytes: 4 },
  /** The rule for going down: K, then N. */
  down: { at: 0x0e, bytes: 2 },
  /** The rule for coming up: J, then M. */
  up: { at: 0x10, bytes: 2 },
  /** The index, starting at 0, of the neighbor whose row of the distance matrix is shown. */
  window: { at: 0x12, bytes: 2 },
  infinity: { at: 0x14, bytes: 2 },
  sequence: { at: 0x16, bytes: 2 },
  interfaceCount: { at: 0x18, bytes: 2 },
  neighborCount: { at: 0x1a, bytes: 2 },
  netCount: { at: 0x1c, bytes: 2 },
  listedCount: { at: 0x1e, bytes: 2 },
  /** SRIP's update interval. It is zero under any other protocol. A deposit of zero restores the configured interval. */
  update: { at: 0x20, bytes: 4 },
} as const satisfies Record<string, Field>;

/** SRIP's settings that are not numbers. */
export const SETTINGS = {
  /** An address that is written here joins the neighbor list. It reads as zero. */
  addNeighbor: { at: 0x24, bytes: 4 },
  /** An address that is written here leaves the neighbor list. It reads as zero. */
  removeNeighbor: { at: 0x28, bytes: 4 },
  /** Lowest address; u32 destinations; u8 least and u8 most hops; u32 intervals of add, edit and update. */
  virtualRouter: { at: 0x2c, bytes: 22 },
} as const satisfies Record<string, Field>;

/** The two parts that can be written. Everything else is read-only. */
export const WRITABLE = {
  timers: { from: FIELDS.echo.at, to: FIELDS.infinity.at },
  settings: { from: FIELDS.update.at, to: SETTINGS.virtualRouter.at + SETTINGS.virtualRouter.bytes },
} as const;

/** `bytes` is the size of one entry. */
export const TABLES = {
  /** Address; u8 up; u8 queued; u16 MTU. */
  interfaces: { at: 0x0100, bytes: 8 },
  /** Address; u8 flags; u8 kind; u16 receive sequence number. */
  neighbors: { at: 0x1000, bytes: 8 },
  /** SRIP's neighbor list: an address. */
  listed: { at: 0x1800, bytes: 4 },
  /** Net; next hop, or zeros; u16 distance, which is infinity if there is no route. */
  routes: { at: 0x2000, bytes: 10 },
  /** u8 distance, in the order of the routes. */
  row: { at: 0xe000, bytes: 1 },
} as const satisfies Record<string, Field>;

export const NEIGHBOR_KINDS = ['routing', 'non-routing', 'exterior'] as const;

export const NEIGHBOR_FLAG = { up: 1, acknowledged: 2 } as const;
