"""Archives as mappings of their members, to alter and verify."""

import hashlib
import json
import zipfile

from outsample.cli import app
from typer.testing import CliRunner


def members_of(path):
    with zipfile.ZipFile(path) as packed:
        return {name: packed.read(name) for name in packed.namelist()}


def verify(folder, members, *arguments, resealed=False):
    if resealed:
        manifest = json.loads(members["archive.json"])
        names = members.keys() - {"archive.json"}
        manifest["files"] = {name: hashlib.sha256(members[name]).hexdigest() for name in names}
        members = members | {"archive.json": json.dumps(manifest).encode()}
    with zipfile.ZipFile(folder / "a.zip", "w") as packed:
        for name, content in members.items():
            packed.writestr(name, content)
    arguments = ["verify", folder / "a.zip", "--cores", 2, *arguments]
    return CliRunner().invoke(app, list(map(str, arguments)))
