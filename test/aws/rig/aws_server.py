"""moto on a free loopback port, with the parts of S3 and Glue that the lake relies on and moto lacks."""

import functools
import gc
import io
import logging
import os
import sys
import threading

os.environ["MOTO_DISABLE_GLOBAL_CORS"] = "true"

from moto.core.exceptions import JsonRESTError
from moto.core.responses import ActionResult
from moto.glue.responses import GlueResponse
from moto.moto_server.werkzeug_app import DomainDispatcherApplication, MotoRequestHandler, create_backend_app
from werkzeug.serving import make_server
from werkzeug.wsgi import get_input_stream

update_any_version = GlueResponse.update_table


def update_table(self):
    """Iceberg commits are safe only because Glue refuses an update to a version that is no longer current."""
    expected = self._get_param("VersionId")
    table = self.glue_backend.get_table(self._get_param("DatabaseName"), self._get_param("TableInput")["Name"])
    if expected is not None and expected != table.as_dict()["VersionId"]:
        raise JsonRESTError("ConcurrentModificationException", "Update table failed due to concurrent modifications.")
    return update_any_version(self)


def batch_delete_table_version(self):
    versions = self._get_param("VersionIds")
    if len(versions) > 100:
        raise JsonRESTError("ValidationException", "VersionIds must have length less than or equal to 100")
    for version in versions:
        self.glue_backend.delete_table_version(self._get_param("DatabaseName"), self._get_param("TableName"), version)
    return ActionResult({"Errors": []})


GlueResponse.update_table = update_table
GlueResponse.batch_delete_table_version = batch_delete_table_version

moto = DomainDispatcherApplication(create_backend_app)
# Uncached, this reads moto's own folder on every request, which takes a third of its time.
moto.get_backend_for_host = functools.cache(moto.get_backend_for_host)
one_at_a_time = threading.Lock()


def application(environ, start_response):
    """Serves one request at a time, which makes conditional writes atomic."""
    environ["wsgi.input"] = io.BytesIO(get_input_stream(environ).read())
    with one_at_a_time:
        return moto(environ, start_response)


logging.getLogger("werkzeug").setLevel(logging.ERROR)
gc.set_threshold(50_000, 20, 100)
server = make_server("127.0.0.1", 0, application, threaded=True, request_handler=MotoRequestHandler)
threading.Thread(target=server.serve_forever, daemon=True).start()
print(f"READY http://127.0.0.1:{server.port}", flush=True)
# The pipe closes when the parent ends, however it ends.
sys.stdin.read()
os._exit(0)
