-- The dates with a revision. Earlier history is needed only where a pair may fall back to an older row, or where its
-- balance is approximate and so cannot be worked backwards.
SELECT revision.block_date, bool_or(revision.is_removed OR held.wallet_address IS NOT NULL) AS needs_history
FROM work_balances_revisions AS revision
LEFT JOIN (SELECT wallet_address, token_address FROM {{current}} WHERE is_approximate) AS held
  ON held.wallet_address = revision.wallet_address AND held.token_address = revision.token_address
GROUP BY revision.block_date
ORDER BY revision.block_date
