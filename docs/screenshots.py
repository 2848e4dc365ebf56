"""Makes the pictures in docs/images from the demo, in the real QGIS: python -m docs.screenshots"""

import sys
import tempfile
from pathlib import Path

from PIL import Image

from tests.plugin.launching import HERE, run_in_qgis

IMAGES = Path(__file__).resolve().parent / "images"


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        done = run_in_qgis(HERE / "in_qgis" / "posing.py", Path(folder))
        if done.returncode:
            sys.exit(done.stdout)
        for picture in Path(folder).glob("*.png"):
            few_colours = (
                Image.open(picture)
                .convert("RGB")
                .quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
            )
            few_colours.save(IMAGES / picture.name, optimize=True)


if __name__ == "__main__":
    main()
