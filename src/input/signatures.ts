import { InputError } from '../base/errors.js';
import type { Compression } from './compression/decompressor.js';

/** A kind of file that is known but cannot be read. */
export interface Foreign {
  readonly what: string;
  readonly isCapture?: boolean;
  /** What to do about it, given the file's name as a shell word. */
  readonly remedy: (file: string) => string;
}

export type Content = 'pcap' | 'pcapng' | Compression | 'zip' | Foreign;

export function refusal(name: string, { what, remedy }: Foreign): InputError {
  return new InputError(`${name} is ${what}, which cannot be read.\n${remedy(shellWord(name))}`);
}

/** A name as it can be pasted into a command. */
function shellWord(name: string): string {
  if (name === '-' || name === 'standard input') return 'FILE';
  return /^[\w./+:@-]+$/.test(name) ? name : `'${name.replaceAll("'", `'\\''`)}'`;
}

function capture(name: string): Foreign {
  return {
    what: `a capture in ${name} format`,
    isCapture: true,
    remedy: (file) => `Convert it: editcap -F pcapng ${file} out.pcapng`,
  };
}

function packed(what: string, command: string): Foreign {
  return { what, remedy: (file) => `Unpack it: ${command} ${file} | binproto-dissect` };
}

export function unsupportedZip(feature: string): Foreign {
  return packed(`a zip archive with ${feature}`, 'unzip -p');
}

const ETL: Foreign = {
  what: 'a Windows event trace (.etl)',
  isCapture: true,
  remedy: (file) => `Convert it: pktmon etl2pcap ${file} or, if netsh made it, etl2pcapng ${file} out.pcapng`,
};

export const TEXT_MODE: Foreign = {
  what: 'a capture whose bytes 0a were changed as line ends, by a terminal or by text mode',
  isCapture: true,
  remedy: () => 'Capture again with -w FILE, or without -t for docker, kubectl or ssh; copy files in binary mode.',
};

const REDIRECTED: Foreign = {
  isCapture: true,
  what: 'a capture that PowerShell has rewritten as text',
  remedy: () => 'Capture again, writing the file with -w FILE in place of >.',
};

const MIXED: Foreign = {
  isCapture: true,
  what: "a capture with a program's messages mixed into it",
  remedy: () => 'Capture again without 2>&1, and without -t for docker, kubectl or ssh.',
};

/** Its tables of small integers would pass for frames. */
const PROGRAM: Foreign = {
  what: 'a compiled program',
  remedy: () => 'Give a capture or a dump of its traffic.',
};

const ascii = (text: string): string => Buffer.from(text, 'latin1').toString('hex');

/** How each kind of file starts, in hex. A dot is any digit. */
const MAGIC: readonly (readonly [Content, ...string[]])[] = [
  ['pcap', 'd4c3b2a1', 'a1b2c3d4', '4d3cb2a1', 'a1b23c4d', '34cdb2a1', 'a1b2cd34'],
  ['pcapng', '0a0d0d0a........4d3c2b1a', '0a0d0d0a........1a2b3c4d'],
  ['gzip', '1f8b08'],
  // pzstd starts with a skippable frame.
  ['zstd', '28b52ffd', '5.2a4d18'],
  ['xz', 'fd377a585a00'],
  ['bzip2', '425a683.314159265359'],
  ['lz4', '04224d18'],
  [packed('compressed with the legacy format of lz4', 'lz4 -dc'), '02214c18'],
  ['zip', '504b0304'],
  [packed('a 7-Zip archive', '7z x -so'), '377abcaf271c'],
  [capture('snoop'), ascii('snoop\0\0\0')],
  [capture('btsnoop'), ascii('btsnoop\0')],
  [capture('Microsoft NetMon'), ascii('GMBU\0'), `${ascii('GMBU')}0.02`, `${ascii('RTSS')}0.01`],
  [capture('NetXRay or Sniffer'), ascii('XCP\0'), ascii('TRSNIFF data')],
  [capture('Peek'), ascii('\x7fver')],
  [capture('Observer'), ascii('ObserverPktBuffe')],
  [capture('Visual Networks'), ascii('\x05VNF')],
  [capture('InfoVista 5View'), 'aaaaaaaa..00000000000100'],
  [capture('Novell LANalyzer'), '01104c00', '07104c00'],
  [capture('K12 text'), ascii('+---------+---------------+----------+')],
  [capture('HP-UX nettl'), '545200640000000000000080', '00000001000000000007d000'],
  [capture('AIX iptrace'), ascii('iptrace 1.0'), ascii('iptrace 2.0')],
  // ELF, Mach-O and Windows.
  [PROGRAM, '7f454c460.0.01', 'cffaedfe', '4d5a900003000000'],
  // The magic number of pcapng is line ends, so that a change to them shows.
  [TEXT_MODE, ...['0d0a0d0d0d0a', '0d0a0d0d0a', '0a0d0a'].map((magic) => `${magic}....00004d3c2b1a`)],
];

const TAR = packed('a tar archive', 'tar -xOf');
const TAR_MAGIC: readonly string[] = ['ustar\x0000', 'ustar  \0'];
const TAR_MAGIC_OFFSET = 257;
const ERF = capture('Endace ERF');

/** No kind needs more of a file's start to be told. */
export const SNIFFED_BYTES = 265;

/** The kind of file that starts with these bytes, if it is one with a signature. */
export function identify(head: Buffer): Content | undefined {
  const digits = head.toString('hex', 0, SNIFFED_BYTES);
  for (const [content, ...patterns] of MAGIC) {
    if (patterns.some((pattern) => pattern.length <= digits.length && agree(pattern, digits))) return content;
  }
  if (TAR_MAGIC.includes(head.toString('latin1', TAR_MAGIC_OFFSET, SNIFFED_BYTES))) return TAR;
  if (TEXT_BEFORE_CAPTURE.test(digits)) return MIXED;
  if (isRewrittenAsText(head)) return REDIRECTED;
  if (ETL_START.test(digits)) return ETL;
  return startsAsErf(head) ? ERF : undefined;
}

/** Whether these bytes are the first part of a magic number. */
export function startsMagic(head: Buffer): boolean {
  const digits = head.toString('hex', 0, SNIFFED_BYTES);
  return MAGIC.some(([, ...patterns]) => patterns.some((pattern) => agree(pattern, digits)));
}

function agree(pattern: string, digits: string): boolean {
  return [...pattern.slice(0, digits.length)].every((digit, index) => digit === '.' || digit === digits[index]);
}

/** A buffer's header of 72 bytes, whose size is whole KiB, and then the event that describes the trace. */
const ETL_START = /^00.[048c]..00.{136}02000[12]c0.{4}0000/;
/** Lines of text, and the start of pcap or pcapng, whose line ends a terminal may have changed. */
const TEXT_BEFORE_CAPTURE =
  /^(?:[2-7].|0[9ad])*?[2-7].(?:0d)?0a(?:d4c3b2a102000400|4d3cb2a102000400|(?:0[ad]){4,6}.{8}4d3c2b1a)/;
/**
 * In hex: the magic number of pcap as characters of some code page and then its version and zone, or that of pcapng as
 * empty lines and then its length and byte-order mark.
 */
const REWRITTEN = /^(?:(?!00)..){2,4}0200040000000000|^(?:0d0a|0a){3}(?:(?!00)..){0,2}(?:00|0d0a|0a){2,4}4d3c2b1a/;

/** Windows PowerShell writes what it has decoded as UTF-16, later ones as UTF-8, and Set-Content in a code page. */
function isRewrittenAsText(head: Buffer): boolean {
  const text = head.toString(head[0] === 0xff && head[1] === 0xfe ? 'utf16le' : 'utf8', 0, 64).replace(/^\ufeff/, '');
  return REWRITTEN.test(Buffer.from(text.replace(/[\u0080-\uffff]/g, '?'), 'latin1').toString('hex'));
}

/** HDLC, Ethernet in its four forms, IPv4 and IPv6. */
const ERF_TYPES: ReadonlySet<number> = new Set([1, 2, 11, 16, 20, 22, 23]);
const ERF_METADATA = 27;
const ERF_HEADER_LENGTH = 16;
const YEAR_1995 = 788_918_400;

/** ERF has no magic number, so the first record's time, type and two lengths must all make sense. */
function startsAsErf(head: Buffer): boolean {
  if (head.length < ERF_HEADER_LENGTH) return false;
  const wireLength = head.readUInt16BE(14);
  const overhead = head.readUInt16BE(10) - ERF_HEADER_LENGTH - wireLength;
  const lost = head.readUInt16BE(12);
  const seconds = head.readUInt32LE(4);
  const type = head[8] & 0x7f;
  const plausible =
    type === ERF_METADATA ? seconds === 0 || seconds > YEAR_1995 : seconds > YEAR_1995 && ERF_TYPES.has(type);
  return plausible && lost === 0 && wireLength > 0 && overhead >= -4 && overhead <= 64;
}
