export type { TlsSettings } from './connection.js';
export { TLS_FINDINGS } from './findings.js';
export { KeyLog } from './key-log.js';
export { withTls } from './stage.js';
