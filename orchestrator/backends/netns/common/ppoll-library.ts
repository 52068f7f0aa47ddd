// libfaketime 0.9.10, as in Debian 12, does not shorten a timeout of ppoll(2) that is under one second. FRR
// waits in ppoll, so under --speed its timers would be up to one real second late. This writes a shared library with one
// function, which is preloaded before libfaketime:
//
//   int ppoll(struct pollfd *fds, nfds_t count, const struct timespec *timeout, const sigset_t *mask) {
//     struct timespec shorter;
//     if (timeout) {
//       uint64_t ns = (timeout->tv_sec * 1e9 + timeout->tv_nsec) / speed;
//       shorter = (struct timespec){ ns / 1000000000, ns % 1000000000 };
//     }
//     return syscall(SYS_ppoll, fds, count, timeout ? &shorter : NULL, mask, 8);
//   }
//
// The function is given as machine code, so that neither installing catenet nor running it needs a C compiler.

interface Processor {
  /** The values of EM_* and R_*_GLOB_DAT in elf.h. */
  readonly machine: number;
  readonly addressRelocation: number;
  /** Each line has the bytes of one instruction. The code finds `billion`, `speed` and `syscall` as LAYOUT places them. */
  readonly listing: string;
}

const PROCESSORS: Readonly<Partial<Record<NodeJS.Architecture, Processor>>> = {
  x64: {
    machine: 62,
    addressRelocation: 6,
    listing: `
      4883ec18         ; sub rsp, 24
      4989c8           ; mov r8, rcx
      4889d1           ; mov rcx, rdx
      e33a             ; jrcxz ready
      f2480f2a01       ; cvtsi2sd xmm0, qword ptr [rcx]
      f2480f2a4908     ; cvtsi2sd xmm1, qword ptr [rcx+8]
      f20f5905c1ffffff ; mulsd xmm0, [billion]
      f20f58c1         ; addsd xmm0, xmm1
      f20f5e05bdffffff ; divsd xmm0, [speed]
      f2480f2cc0       ; cvttsd2si rax, xmm0
      31d2             ; xor edx, edx
      b900ca9a3b       ; mov ecx, 1000000000
      48f7f1           ; div rcx
      48890424         ; mov [rsp], rax
      4889542408       ; mov [rsp+8], rdx
      4889e1           ; mov rcx, rsp
      4889f2           ; ready: mov rdx, rsi
      4889fe           ; mov rsi, rdi
      bf0f010000       ; mov edi, SYS_ppoll
      41b908000000     ; mov r9d, 8
      ff1593ff0000     ; call [syscall]
      4883c418         ; add rsp, 24
      c3               ; ret`,
  },
  arm64: {
    machine: 183,
    addressRelocation: 1025,
    listing: `
      fd7bbea9 ; stp x29, x30, [sp, #-32]!
      e40303aa ; mov x4, x3
      e30302aa ; mov x3, x2
      c30100b4 ; cbz x3, ready
      651840a9 ; ldp x5, x6, [x3]
      a000629e ; scvtf d0, x5
      c100629e ; scvtf d1, x6
      22feff5c ; ldr d2, billion
      43feff5c ; ldr d3, speed
      0004421f ; fmadd d0, d0, d2, d1
      0018631e ; fdiv d0, d0, d3
      0500799e ; fcvtzu x5, d0
      4600799e ; fcvtzu x6, d2
      a708c69a ; udiv x7, x5, x6
      e594069b ; msub x5, x7, x6, x5
      e71701a9 ; stp x7, x5, [sp, #16]
      e3430091 ; add x3, sp, #16
      e20301aa ; ready: mov x2, x1
      e10300aa ; mov x1, x0
      200980d2 ; mov x0, #SYS_ppoll
      050180d2 ; mov x5, #8
      f0fc0758 ; ldr x16, syscall
      00023fd6 ; blr x16
      fd7bc2a8 ; ldp x29, x30, [sp], #32
      c0035fd6 ; ret`,
  },
};

/** The offsets of the parts of the file, whose formats are in elf(5). */
const LAYOUT = {
  segments: 0x40,
  dynamic: 0x120,
  hash: 0x1b0,
  symbols: 0x1c8,
  relocation: 0x210,
  strings: 0x228,
  billion: 0x240,
  speed: 0x248,
  syscall: 0x250,
  code: 0x260,
} as const;
/** The file is mapped twice: at 0 to be run, and here to be written by the dynamic linker. No page is larger than this. */
const WRITABLE = 0x10000;
const STRINGS = '\0syscall\0ppoll\0';

const SEGMENT = { load: 1, dynamic: 2, stack: 0x6474e551 } as const;
const ACCESS = { readAndRun: 5, readAndWrite: 6 } as const;
const TAG = {
  hash: 4,
  strings: 5,
  symbols: 6,
  rela: 7,
  relaSize: 8,
  relaEntry: 9,
  stringsSize: 10,
  symbolEntry: 11,
};
const SIZE = { header: 64, segment: 56, symbol: 24, relocation: 24 } as const;
const SHARED_OBJECT = 3;
const GLOBAL_FUNCTION = 0x12;

export const hasPpollLibrary = (): boolean => process.arch in PROCESSORS;

export function ppollLibrary(speed: number, architecture = process.arch): Buffer {
  const processor = PROCESSORS[architecture];
  if (processor === undefined) throw new Error(`there is no ppoll for ${architecture}`);
  const code = Buffer.from(processor.listing.replace(/;.*|\s/g, ''), 'hex');
  const file = Buffer.alloc(LAYOUT.code + code.length);
  const segments = [
    segment(SEGMENT.load, ACCESS.readAndRun, 0, 0, file.length),
    segment(SEGMENT.load, ACCESS.readAndWrite, 0, WRITABLE, file.length),
    segment(SEGMENT.dynamic, ACCESS.readAndWrite, LAYOUT.dynamic, WRITABLE, LAYOUT.hash - LAYOUT.dynamic),
    segment(SEGMENT.stack, ACCESS.readAndWrite, 0, 0, 0),
  ];
  const parts: Record<keyof typeof LAYOUT, Buffer> = {
    segments: Buffer.concat(segments),
    dynamic: integers(8, [
      ...[TAG.hash, LAYOUT.hash],
      ...[TAG.symbols, LAYOUT.symbols, TAG.symbolEntry, SIZE.symbol],
      ...[TAG.strings, LAYOUT.strings, TAG.stringsSize, STRINGS.length],
      ...[TAG.rela, LAYOUT.relocation, TAG.relaSize, SIZE.relocation, TAG.relaEntry, SIZE.relocation],
    ]),
    // One bucket and three symbols. The bucket has only symbol 2.
    hash: integers(4, [1, 3, 2]),
    symbols: Buffer.concat([
      Buffer.alloc(SIZE.symbol),
      symbol('syscall', 0, 0),
      symbol('ppoll', LAYOUT.code, code.length),
    ]),
    // The dynamic linker writes the address of symbol 1 there.
    relocation: integers(4, [WRITABLE + LAYOUT.syscall, 0, processor.addressRelocation, 1]),
    strings: Buffer.from(STRINGS),
    billion: Buffer.from(Float64Array.of(1e9).buffer),
    speed: Buffer.from(Float64Array.of(speed).buffer),
    syscall: integers(8, [0]),
    code,
  };
  header(processor.machine, segments.length).copy(file);
  for (const [name, bytes] of Object.entries(parts)) bytes.copy(file, LAYOUT[name as keyof typeof LAYOUT]);
  return file;
}

/** Little-endian, each of `size` bytes. */
function integers(size: 1 | 2 | 4 | 8, values: readonly number[]): Buffer {
  const bytes = Buffer.alloc(size * values.length);
  values.forEach((value, index) => bytes.writeUIntLE(value, size * index, Math.min(size, 4)));
  return bytes;
}

/** For a 64-bit little-endian file of ELF version 1, without an entry point and without sections. */
const header = (machine: number, segmentCount: number): Buffer =>
  Buffer.concat([
    Buffer.from('\x7fELF\x02\x01\x01'.padEnd(16, '\0')),
    integers(2, [SHARED_OBJECT, machine]),
    integers(4, [1]),
    integers(8, [0, LAYOUT.segments, 0]),
    integers(4, [0]),
    integers(2, [SIZE.header, SIZE.segment, segmentCount]),
  ]);

const segment = (type: number, access: number, offset: number, base: number, size: number): Buffer =>
  Buffer.concat([
    integers(4, [type, access]),
    integers(8, [offset, base + offset, base + offset, size, size, type === SEGMENT.load ? WRITABLE : 8]),
  ]);

/** A symbol of size 0 is one that another library defines. Any section number but 0 means that this one does. */
const symbol = (name: string, address: number, size: number): Buffer =>
  Buffer.concat([
    integers(4, [STRINGS.indexOf(name)]),
    integers(1, [GLOBAL_FUNCTION, 0]),
    integers(2, [size === 0 ? 0 : 1]),
    integers(8, [address, size]),
  ]);
