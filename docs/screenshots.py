"""Makes the pictures in docs/images from the demo, in the real QGIS: python -m docs.screenshots"""

import shutil
import sys
import tempfile
from pathlib import Path

from tests.plugin.launching import HERE, run_in_qgis

IMAGES = Path(__file__).resolve().parent / "images"


def main() -> None:
    # Not the system's temporary folder, whose layers QGIS marks as temporary.
    with tempfile.TemporaryDirectory(dir=Path.home()) as folder:
        done = run_in_qgis(HERE / "in_qgis" / "posing.py", Path(folder))
        if done.returncode:
            sys.exit(done.stdout)
        for picture in Path(folder).glob("*.png"):
            shutil.copy(picture, IMAGES)


if __name__ == "__main__":
    main()
