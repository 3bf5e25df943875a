"""'python -m potmap' runs the command that was installed with this module, wherever PATH leads."""

import os
import sys
from importlib import metadata


def main() -> None:
    programs = [file for file in metadata.files("potmap") or () if file.name == "potmap"]
    if not programs:
        sys.exit("error: this module was installed without the potmap command. Install it again with pip.")
    os.execv(str(programs[0].locate()), ["potmap", *sys.argv[1:]])


if __name__ == "__main__":
    main()
