import type { Frame } from '../../calls.js';

function frameEnd(row: number | null, unbounded: 'PRECEDING' | 'FOLLOWING'): string {
  if (row === null) return `UNBOUNDED ${unbounded}`;
  if (row === 0) return 'CURRENT ROW';
  return row < 0 ? `${-row} PRECEDING` : `${row} FOLLOWING`;
}

/** What follows a window function's call, with its leading space. */
export function windowClause(partition: string, order: string, rows: Frame | undefined): string {
  const frame = rows && `ROWS BETWEEN ${frameEnd(rows[0], 'PRECEDING')} AND ${frameEnd(rows[1], 'FOLLOWING')}`;
  const parts = [partition && `PARTITION BY ${partition}`, order && `ORDER BY ${order}`, frame];
  return ` OVER (${parts.filter(Boolean).join(' ')})`;
}
