"""Run by CI with the Python of an environment that holds only the wheel."""

import importlib.metadata
import json
import subprocess
import sys
from pathlib import Path

import faultwise
from faultwise_web import create_app

tops = {file.parts[0] for file in importlib.metadata.files("faultwise") if file.suffix in (".py", ".yaml")}
assert tops == {"faultwise", "faultwise_web"}, tops
assert Path(faultwise.__file__).is_relative_to(sys.prefix)

command = Path(sys.executable).with_name("faultwise")
answer = json.loads(subprocess.check_output([command, "advise", "busbar", "--json"]))
assert round(answer["goals"]["O5"]["probability"], 5) == 0.03179
assert answer["advice"]
assert len(faultwise.examples()) >= 8
assert all(faultwise.check(name).passed for name in faultwise.examples())

client = create_app(data="data").test_client()
assert "General hospital" in client.get("/plants/hospital/what-if").text
assert client.get("/static/console.css").status_code == 200
assert faultwise.check(faultwise.init("starter.yaml")).passed
print("The wheel works.")
