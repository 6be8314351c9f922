const LIGATURES: Readonly<Record<string, string>> = { œ: 'oe', æ: 'ae', ß: 'ss' };

/** "Prix unitaire (€)" becomes prix_unitaire. */
export function normaliseName(header: string): string {
  const lower = header.toLowerCase();
  // Unicode classes take milliseconds to compile, which most files need not pay.
  const words = /^[ -~]*$/.test(lower)
    ? lower.match(/[a-z0-9]+/g)
    : lower
        .normalize('NFKD')
        .replace(/[\u0300-\u036f]/g, '')
        .replace(/[œæß]/g, (letter) => LIGATURES[letter] ?? letter)
        .match(/[\p{L}\p{N}\p{M}]+/gu);
  return words?.join('_') ?? '';
}

/** What two spellings of a name have in common: InvoiceDate, invoice_date and "Invoice date" match. */
export function matchKey(name: string): string {
  return normaliseName(name).replaceAll('_', '');
}

/** A name for each header. One that is empty is named by its place, and one that repeats gets a number. */
export function uniqueNames(headers: readonly string[]): string[] {
  const taken = new Set<string>();
  return headers.map((header, index) => {
    const base = normaliseName(header) || `column_${index + 1}`;
    let name = base;
    for (let copy = 2; taken.has(name); copy += 1) name = `${base}_${copy}`;
    taken.add(name);
    return name;
  });
}
