// Reads what catenet needs from a configuration of BIRD. Only BIRD itself decides whether it is valid.
import type { WrittenProtocol } from '../../common/topology';
import { findOutOfScope, numbersIn } from '../common/config-text';
import type { ConfigSummary, ConfiguredTimers } from '../common/daemon';

/** Removes comments and empties strings. Every line keeps its number. */
const withoutComments = (config: string): string =>
  config.replace(/"[^"\n]*"|#.*|\/\*[^]*?(?:\*\/|$)/g, (text) =>
    text.startsWith('"') ? '""' : ` ${text.replace(/[^\n]/g, '')}`,
  );

const TIMER_PATTERNS: readonly (readonly [WrittenProtocol, hello: RegExp, dead: RegExp])[] = [
  ['ospf', /\bhello\s+(\d+)/g, /\bdead\s+(\d+)/g],
  ['rip', /\bupdate\s+time\s+(\d+)/g, /\btimeout\s+time\s+(\d+)/g],
  ['bgp', /\bkeepalive\s+time\s+(\d+)/g, /\bhold\s+time\s+(\d+)/g],
];

export function summarize(config: string): ConfigSummary {
  const text = withoutComments(config);
  const protocols = new Map<WrittenProtocol, ConfiguredTimers>();
  for (const [protocol, hello, dead] of TIMER_PATTERNS) {
    if (new RegExp(`\\bprotocol\\s+${protocol}\\b`).test(text))
      protocols.set(protocol, { helloSeconds: numbersIn(text, hello), deadSeconds: numbersIn(text, dead) });
  }
  return {
    protocols,
    outOfScope: findOutOfScope(text, [['IPv6', /\b(ipv6|ospf\s+v3|rip\s+ng|protocol\s+(radv|babel))\b/]]),
    hasIncludes: /\binclude\s*""/.test(text),
  };
}

/** `graceful restart aware` only helps a neighbor that restarts. */
export const restartsGracefully = (config: string): boolean =>
  /\bgraceful\s+restart\s*(;|\}|on\b|yes\b)/.test(withoutComments(config));
