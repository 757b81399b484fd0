"""Leaves study files to the reader of the leadline program, so that they mean one thing."""

import json
import subprocess
from pathlib import Path
from typing import Any

from google.protobuf import json_format

from leadline._binary import find_binary
from leadline._connection import Connection
from leadline._errors import InvalidArgumentError, UnavailableError
from leadline.v1 import service_pb2


def read(connection: Connection, path: Path) -> dict[str, Any]:
    """Ask the program on this machine, which can read a table of points too, or else the server."""
    request = service_pb2.ReadStudyFileRequest(name=str(path), content=path.read_bytes())
    try:
        done = subprocess.run([find_binary(), "__study", "--", path], capture_output=True)
    except UnavailableError:
        study = connection.call(request, service_pb2.ReadStudyFileResponse).study
        return json_format.MessageToDict(study, preserving_proto_field_name=True)
    if done.returncode != 0:
        text = done.stderr.decode(errors="replace")
        raise InvalidArgumentError(text.strip().removeprefix("leadline: "))
    return dict(json.loads(done.stdout))
