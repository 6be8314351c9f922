SELECT {{columns}} FROM work_addresses_spans WHERE valid_until = {{forever}}
