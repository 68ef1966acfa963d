const LINE_WIDTH = 116;

/** Lines up cells in columns. Those in `numeric` are set to the right. */
export function table(rows: readonly (readonly string[])[], numeric: readonly number[] = []): string {
  const widths: number[] = [];
  for (const row of rows) row.forEach((cell, column) => (widths[column] = Math.max(widths[column] ?? 0, cell.length)));
  const pad = (cell: string, column: number): string =>
    cell[numeric.includes(column) ? 'padStart' : 'padEnd'](widths[column]);
  return rows.map((row) => `  ${row.map(pad).join('  ')}`.trimEnd()).join('\n');
}

/** Flows words into indented lines, and stops after `mostLines` with a count of the rest. */
export function flow(words: readonly string[], mostLines = Infinity): string {
  const lines: string[] = [];
  for (const [index, word] of words.entries()) {
    if (lines.length > 0 && lines[lines.length - 1].length + word.length < LINE_WIDTH)
      lines[lines.length - 1] += ` ${word}`;
    else if (lines.length < mostLines) lines.push(`  ${word}`);
    else return [...lines, `  and ${words.length - index} more, which --json gives`].join('\n');
  }
  return lines.join('\n');
}

/** toLocaleString would first load its locale data, which takes as long as a small command. */
export function grouped(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ',');
}

export function counted(count: number, noun: string): string {
  return `${grouped(count)} ${noun}${count === 1 ? '' : 's'}`;
}

export function paragraphs(...parts: (string | false | undefined)[]): string {
  return parts.filter(Boolean).join('\n\n');
}
