import { Fragment } from '../sql/literal.ts';

/** Follows an ORDER BY inside an INSERT, which Athena drops as pointless unless it has an OFFSET. */
export const keepOrder = new Fragment((dialect) => (dialect === 'athena' ? 'OFFSET 0' : ''));
