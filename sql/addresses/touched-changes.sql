SELECT address_key, op FROM work_addresses_touched
