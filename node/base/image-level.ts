/**
 * What the code in an image can do. Compose keeps using an old image after an upgrade, and an old node ignores the
 * fields of a command or a configuration that it does not know. So whatever an old node would ignore or misread raises
 * this number, and the orchestrator asks for that level only when the feature is used.
 *
 * 1. The first release. Its monitor publishes no level.
 * 2. Lies, the impairment of one peer, flows that obey source quench, SRIP's deposits, `arpanet` nets, the operations
 *    center, the `backup` rule, IEN 30's error interval and its hold-down of 0, a virtual router of class B, EGP
 *    beside SRIP or a plug-in, the kernel container of a Linux host, and the relay of a forwarded port.
 */
export const IMAGE_LEVEL = 2;
export const FIRST_IMAGE_LEVEL = 1;

/** Something that only an image of at least that level can do. */
export interface ImageNeed {
  readonly level: number;
  /** Worded so that "is too old for " can precede it: `"lie"`, or `"send" with "quench"`. */
  readonly feature: string;
}
