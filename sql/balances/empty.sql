-- Empties a table for a fresh start.
DELETE FROM {{table}}
