import { writeFileSync } from 'node:fs';

/** The file of a kernel setting such as `net.ipv4.ip_forward`. */
export const sysctlPath = (name: string): string => `/proc/sys/${name.replaceAll('.', '/')}`;

/** A network setting applies to the namespace of the calling thread. Throws if the kernel lacks the setting. */
export function writeSysctl(name: string, value: string): void {
  writeFileSync(sysctlPath(name), value, { flag: 'r+' });
}
