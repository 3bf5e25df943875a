"""Runs auditwheel, with these arguments, so that it also bundles what manylinux assumes and a minimal system lacks."""

import json
import sys
import tempfile
from pathlib import Path

from auditwheel import main, policy

ALSO_BUNDLED = ("libX11.", "libXext.", "libXrender.", "libexpat.")  # Cairo needs them

with tempfile.TemporaryDirectory() as folder:
    # auditwheel has no option for this, which is why its version is pinned.
    for libc, file in list(policy._POLICY_JSON_MAP.items()):
        policies = json.loads(file.read_text())
        for each in policies:
            each["lib_whitelist"] = [name for name in each["lib_whitelist"] if not name.startswith(ALSO_BUNDLED)]
        policy._POLICY_JSON_MAP[libc] = Path(folder, file.name)
        policy._POLICY_JSON_MAP[libc].write_text(json.dumps(policies))
    sys.exit(main.main())
