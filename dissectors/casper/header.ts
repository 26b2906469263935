export const VERSION = 1;
export const GET = 0;
export const TRY_ACCEPT_TRANSACTION = 1;
export const COMMAND_NAMES = ['Get', 'TryAcceptTransaction', 'TrySpeculativeExec'];
export const MESSAGE_TYPES = ['GET', 'TRY_ACCEPT_TRANSACTION', 'TRY_SPECULATIVE_EXEC'];
export const PRERELEASE_KEEP_ALIVE = 'KEEP_ALIVE';
