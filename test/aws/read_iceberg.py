"""Prints a table of the rig as JSON, read by PyIceberg: a reader that shares no code with Trino."""

import json
import os
import sys

from pyiceberg.catalog import load_catalog

endpoint, region = os.environ["AWS_ENDPOINT_URL"], os.environ["AWS_REGION"]
settings = {"type": "glue", "glue.endpoint": endpoint, "s3.endpoint": endpoint, "client.region": region}
table = load_catalog("rig", **settings).load_table(sys.argv[1])
print(json.dumps(table.scan().to_arrow().to_pylist(), default=str))
