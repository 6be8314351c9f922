coalesce({{place}}, '') IN (SELECT place FROM stg_address_places WHERE batch = {{batch}})
