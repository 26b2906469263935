export const KIB = 1024;
export const MIB = 1024 * KIB;

/** What keeps any input from exhausting memory or time. docs/limits.md says what happens past each. */
export const LIMITS = {
  /** The default of `--max-memory`. */
  memoryBytes: 1024 * MIB,
  packetRecordBytes: 16 * MIB,
  captureInterfaces: 65_536,
  compressionDepth: 4,
  tunnelDepth: 8,
  fragmentedDatagrams: 4096,
  fragmentBytes: 16 * MIB,
  outOfOrderBytesPerStream: 32 * MIB,
  outOfOrderBytes: 48 * MIB,
  openStreams: 10_240,
  /** For dissectors that bound their own tables by it. The engine's open requests count against `memoryBytes`. */
  openRequests: 131_072,
  /** Recorded traffic that waits for the analysis. */
  relaySpoolBytes: 256 * MIB,
  tlsHeldBytesPerStream: 4 * MIB,
  tlsHeldBytes: 32 * MIB,
  /** In capture time, or on the clock while a live input is quiet. */
  tlsSecretWaitSeconds: 5,
  /** Trial decryption in search of a sequence number. */
  tlsSearchBytes: 2048 * MIB,
  tlsSecrets: 1_000_000,
  tlsSessions: 65_536,
  /** The default of `--max-message-size`. */
  messageBytes: 256 * MIB,
  decompressedBytes: 256 * MIB,
  nestingDepth: 200,
  fieldsPerMessage: 250_000,
  findingsPerMessage: 1000,
  /** Of each kind that a dissector learns from one connection: ids of objects or cursors, and classes or structs. */
  learntIds: 131_072,
  learntDefinitionBytes: MIB,
  rememberedSignatures: 8192,
  /** Of a type that a message itself spells out. */
  typeBytes: 64 * KIB,
  filterCharacters: 65_536,
  traceLineCharacters: 320 * MIB,
  filterDepth: 100,
  /** Of the values of two repeated fields that a filter compares or combines, in one message. */
  filterPairs: 4_000_000,
  patternSteps: 20_000,
  /** What `request.NAME` keeps of open requests, and likewise `first.NAME`. */
  keptRequestBytes: 64 * MIB,
  exactBudgetValues: 1_000_000,
  /** In each of the two runs of `--baseline`. */
  comparedMessages: 2_000_000,
  listedChanges: 10_000,
  listedFieldsPerChange: 100,
  /** The rows of `-z types`, `latency` and `expert`. */
  statisticGroups: 1000,
  exactLatencies: 2048,
  conversationRows: 1000,
  ioIntervals: 100_000,
  /** What the HTML viewer holds. Bytes are counted before compression, trees included. */
  viewerMessages: 100_000,
  viewerBytes: 192 * MIB,
  viewerBytesPerMessage: 4 * MIB,
} as const;
