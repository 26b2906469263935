import type { Message } from '../../model/message.js';
import type { Collector } from './collector.js';
import { Groups } from './groups.js';

export interface TypeRow {
  readonly protocol: string;
  readonly type: string;
  messages: number;
  requests: number;
  responses: number;
  bytes: number;
  max_bytes: number;
}

/** `-z types`: the most frequent first. */
export class Types implements Collector<{ rows: TypeRow[] }> {
  private readonly groups = new Groups<string, TypeRow>((protocol, type) => ({
    protocol,
    type,
    messages: 0,
    requests: 0,
    responses: 0,
    bytes: 0,
    max_bytes: 0,
  }));

  message({ protocol, type, role, length }: Message): void {
    const row = this.groups.get(protocol, type);
    row.messages++;
    if (role === 'request') row.requests++;
    else if (role === 'response') row.responses++;
    row.bytes += length;
    row.max_bytes = Math.max(row.max_bytes, length);
  }

  result(): { rows: TypeRow[] } {
    return { rows: this.groups.rows.sort((a, b) => b.messages - a.messages) };
  }
}
