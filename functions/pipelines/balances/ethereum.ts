/** Stands for the other side of a mint or a burn. */
export const ZERO_ADDRESS = `0x${'0'.repeat(40)}`;

export const WETH = '0xc02aaa39b223fe8d0a0e5c4f27ead9083c756cc2';

/** The first topic of each event that moves tokens. WETH emits the last two in place of a mint and a burn. */
export const TOPICS = {
  transfer: '0xddf252ad1be2c89b69c2b068fc378daa952ba7f163c4a11628f55a4df523b3ef',
  deposit: '0xe1fffcc4923d04b559f4d29a8bfc6cda04eb5b0d3c460751c2402c5c5cc9109c',
  withdrawal: '0x7fcf532c15f0a6db0bd6d0e038bea71d30d808c7d98cb3bf7268a95bf5081b65',
} as const;

export const FIRST_BLOCK_DATE = '2015-07-30';

/** Matches an address in lower case, bare or padded to 32 bytes. Its group holds the 40 digits that count. */
export const ADDRESS_PATTERN = '^0x(?:[0-9a-f]{24})?([0-9a-f]{40})$';

/** An address, bare or padded to 32 bytes, in the form that the tables keep; undefined for any other text. */
export function storedAddress(text: string): string | undefined {
  const prefixed = text
    .trim()
    .toLowerCase()
    .replace(/^(0x)?/, '0x');
  const digits = new RegExp(ADDRESS_PATTERN).exec(prefixed)?.[1];
  return digits && `0x${digits}`;
}
