import type { FindingKind } from '../../model/finding.js';

export const MALFORMED: FindingKind = {
  code: 'carrier.malformed',
  severity: 'error',
  about: 'A PROXY header, a SOCKS5 or HTTP handshake, or a WebSocket frame breaks its protocol.',
};

export const REFUSED: FindingKind = {
  code: 'carrier.refused',
  severity: 'warning',
  about: 'A SOCKS5 or HTTP proxy refused to connect. A note when it only asks for credentials.',
};

export const UNREAD: FindingKind = {
  code: 'carrier.unread',
  severity: 'warning',
  about:
    'A carrier uses a feature that is not supported, or the stream ends inside its handshake or a compressed message.',
};

export const ABNORMAL_CLOSE: FindingKind = {
  code: 'websocket.abnormal_close',
  severity: 'note',
  about: 'A WebSocket peer closed with a status that reports a failure.',
};

export const COMMON_FINDINGS: readonly FindingKind[] = [MALFORMED, REFUSED, UNREAD, ABNORMAL_CLOSE];
