import { DUMP_FORMATS, type DumpFormat } from './dump/formats.js';

export type InputFormat = 'pcap' | 'pcapng' | DumpFormat;

export const INPUT_FORMATS: readonly InputFormat[] = ['pcap', 'pcapng', ...DUMP_FORMATS];
