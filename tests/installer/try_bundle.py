"""python tests/installer/try_bundle.py BUNDLE.tar.gz: installs the Linux bundle in an empty home folder, and uses it.

It is no part of the test command, since building the bundle downloads several hundred megabytes.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

with tempfile.TemporaryDirectory(prefix="an empty home ") as folder:
    home = Path(folder)

    def call(*command):
        environment = {"HOME": folder, "PATH": "/usr/bin:/bin", "UV_OFFLINE": "1"}
        return subprocess.check_output(command, cwd=home, env=environment, stdin=subprocess.DEVNULL, text=True)

    call("tar", "xf", Path(sys.argv[1]).resolve())
    print(call(next(home.glob("*/install.sh"))))
    scstudio, data = home / ".local/bin/scstudio", home / ".local/share"
    parts = ("applications/scstudio.desktop", "icons/hicolor/scalable/apps/scstudio.svg", "mime/packages/scstudio.xml")
    assert all((data / part).exists() for part in parts)
    result = json.loads(call(scstudio, "run", "safety-stock", "example:kodak-camera", "--json"))
    assert round(result["metrics"]["safety_stock_cost"]) == 77_696
    call(scstudio, "plugins", "new", "lot-size")
    call(scstudio, "plugins", "install", "lot-size")
    print(call(scstudio, "run", "lot-size", "example:lot-size"))
    print(call(data / "scstudio-program/uninstall.sh"))
    assert not scstudio.is_symlink() and not any((data / part).exists() for part in (*parts, "scstudio-program"))
