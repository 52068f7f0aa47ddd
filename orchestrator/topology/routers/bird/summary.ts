// Reads what catenet needs from a configuration of BIRD. Only BIRD itself decides whether it is valid.
import type { WrittenProtocol } from '../../common/topology';
import { countIn, findOutOfScope, numbersIn } from '../common/config-text';
import type { ConfigSummary, ConfiguredTimers, NamedInterface } from '../common/daemon';

/** Removes comments. Every line keeps its number. */
const withoutComments = (config: string): string =>
  config.replace(/"[^"\n]*"|#.*|\/\*[^]*?(?:\*\/|$)/g, (text) =>
    text.startsWith('"') ? text : ` ${text.replace(/[^\n]/g, '')}`,
  );

const withoutStrings = (code: string): string => code.replace(/"[^"\n]*"/g, '""');

const TIMER_PATTERNS: readonly (readonly [WrittenProtocol, hello: RegExp, dead: RegExp])[] = [
  ['ospf', /\bhello\s+(\d+)/g, /\bdead\s+(\d+)/g],
  ['rip', /\bupdate\s+time\s+(\d+)/g, /\btimeout\s+time\s+(\d+)/g],
  ['bgp', /\bkeepalive\s+time\s+(\d+)/g, /\bhold\s+time\s+(\d+)/g],
];

/** The number of blocks that have timers of their own. Too high a number only makes catenet wait longer. */
function timedBlocks(text: string, protocol: WrittenProtocol): number {
  if (protocol === 'bgp') return countIn(text, /\b(protocol|template)\s+bgp\b(?!\s+(\w+\s+)?from\b)/g);
  return countIn(text, /\binterface\b/g) - countIn(text, /\b(stub|passive)(\s+(yes|on))?\s*[;}]/g);
}

export function summarize(config: string): ConfigSummary {
  const code = withoutComments(config);
  const text = withoutStrings(code);
  const protocols = new Map<WrittenProtocol, ConfiguredTimers>();
  for (const [protocol, hello, dead] of TIMER_PATTERNS) {
    if (!new RegExp(`\\bprotocol\\s+${protocol}\\b`).test(text)) continue;
    const deadSeconds = numbersIn(text, dead);
    const coversAll = deadSeconds.length >= timedBlocks(text, protocol);
    protocols.set(protocol, { helloSeconds: numbersIn(text, hello), deadSeconds, coversAll });
  }
  return {
    protocols,
    outOfScope: findOutOfScope(text, [['IPv6', /\b(ipv6|ospf\s+v3|rip\s+ng|protocol\s+(radv|babel))\b/]]),
    interfaces: namedInterfaces(code),
    bfd: /\bprotocol\s+bfd\b/.test(text) ? bfdTimers(text) : undefined,
    hasIncludes: /\binclude\s*""/.test(text),
  };
}

/** The defaults are 5 packets, 100 ms apart. */
const bfdTimers = (text: string): ConfigSummary['bfd'] => ({
  intervalMs: Math.min(
    100,
    ...numbersIn(text, /\binterval\s+(\d+)\s*ms\b/g),
    ...numbersIn(text, /\binterval\s+(\d+)\s*us\b/g).map((us) => us / 1000),
  ),
  multiplier: Math.min(5, ...numbersIn(text, /\bmultiplier\s+(\d+)/g)),
});

/** Leaves out patterns, such as "eth*". */
const namedInterfaces = (code: string): NamedInterface[] =>
  code.split('\n').flatMap((text, index) => {
    const [, list = ''] = /\binterface\s+((?:"[^"]*"[\s,]*)+)/.exec(text) ?? [];
    const names = list.split('"').filter((_part, at) => at % 2 === 1);
    return names.filter((name) => !/[*?]/.test(name)).map((device) => ({ device, line: index + 1 }));
  });

/** `graceful restart aware` only helps a neighbor that restarts. */
export const restartsGracefully = (config: string): boolean =>
  /\bgraceful\s+restart\s*(;|\}|on\b|yes\b)/.test(withoutStrings(withoutComments(config)));
