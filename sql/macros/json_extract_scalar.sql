-- The text at a JSON path.
CREATE OR REPLACE TEMP MACRO json_extract_scalar(document, path) AS json_extract_string(document, path)
