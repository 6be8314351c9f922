/** Text for a terminal: control characters are spelled out, so that data cannot move the cursor or break a row. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, (control) =>
    control < '\x7f' ? JSON.stringify(control).slice(1, -1) : `\\x${control.charCodeAt(0).toString(16)}`,
  );
}
