-- The UTC time of some nanoseconds since 1970, to the microsecond. Athena's has a zone, so cast the result.
CREATE OR REPLACE TEMP MACRO from_unixtime_nanos(nanoseconds) AS make_timestamp(nanoseconds::BIGINT // 1000)
