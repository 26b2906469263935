export interface Suite {
  readonly cipher: 'aes-128-gcm' | 'aes-256-gcm' | 'chacha20-poly1305';
  readonly keyBytes: number;
  readonly hash: 'sha256' | 'sha384';
  readonly hashBytes: number;
}

const AES_128: Suite = { cipher: 'aes-128-gcm', keyBytes: 16, hash: 'sha256', hashBytes: 32 };
const AES_256: Suite = { cipher: 'aes-256-gcm', keyBytes: 32, hash: 'sha384', hashBytes: 48 };
const CHACHA: Suite = { cipher: 'chacha20-poly1305', keyBytes: 32, hash: 'sha256', hashBytes: 32 };

export const TLS_13_SUITES: ReadonlyMap<number, Suite> = new Map([
  [0x1301, AES_128],
  [0x1302, AES_256],
  [0x1303, CHACHA],
]);

/** One for each key exchange, which makes no difference here. The AES-256 twin of each is the next number. */
const AES_128_IDS = [0x9c, 0x9e, 0xa0, 0xa2, 0xa4, 0xa6, 0xa8, 0xaa, 0xac, 0xc02b, 0xc02d, 0xc02f, 0xc031, 0xd001];
const CHACHA_IDS = [0xcca8, 0xcca9, 0xccaa, 0xccab, 0xccac, 0xccad, 0xccae];

export const TLS_12_SUITES: ReadonlyMap<number, Suite> = new Map([
  ...AES_128_IDS.map((id) => [id, AES_128] as const),
  ...AES_128_IDS.map((id) => [id + 1, AES_256] as const),
  ...CHACHA_IDS.map((id) => [id, CHACHA] as const),
]);
