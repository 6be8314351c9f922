SELECT changed_key AS address_key, op FROM work_addresses_changes WHERE day = {{day}}
