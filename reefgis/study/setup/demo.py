"""The synthetic study that shows what reefgis does."""

from reefgis.db.database import Database, Location
from reefgis.errors import InputError, ReefgisError
from reefgis.inputs.toml_files import read_toml
from reefgis.resources import bundled
from reefgis.study import store
from reefgis.study.setup.creating import create_study

FOLDER = bundled("sample_data") / "demo"
PROPOSAL = FOLDER / "proposal.shp"


def ensure_demo(location: Location) -> None:
    """Make the demo study, unless it is there already. Nothing else is ever replaced."""
    try:
        with Database.open(location) as db, db.read() as tx:
            settings = store.load_settings(tx)
    except ReefgisError:
        create_study(location, "demo")
        return
    if not settings.synthetic or settings.title != read_toml(FOLDER / "study.toml")["title"]:
        raise InputError(f"{db.label} is a study, and not the demo. Give the demo another name.")
