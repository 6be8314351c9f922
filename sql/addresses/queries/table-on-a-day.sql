-- The addresses as they stood on any day, rebuilt from bal_diff.
{{> addresses/rows-at}}
