"""Makes first_format.zip, a small synthetic study for later versions to upgrade and read.

Run it as `python -m tests.db.make_first_format`, and never again once a second format exists.
"""

import json
import tempfile
import zipfile
from pathlib import Path

import reefgis
from reefgis.db.migrating import known_formats
from sample_data.generate import MIN_REEFS, generate

ARCHIVE = Path(__file__).with_name("first_format.zip")
QUERY = """SELECT scenario, species, reef_id, spawning_kg, catch_kg FROM reef_results
    ORDER BY scenario, species, reef_id"""


def main():
    assert known_formats() == ["0001"], "this version no longer writes the first format"
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        with reefgis.Study.create(folder / "study.gpkg", generate(folder, MIN_REEFS)) as study:
            study.evaluate(folder / "proposal.shp", "proposal", replicates=2)
            study.sql("CREATE TABLE my_notes AS SELECT 'keep me' AS note", write=True)
            study.sql("DELETE FROM cache", write=True)  # these two keep the file small
            study.sql("DELETE FROM run_reef_years WHERE reef_id > 'R003'", write=True)
            study.database.reclaim_space()
            answer = study.database.query(QUERY).rows
        with zipfile.ZipFile(ARCHIVE, "w", zipfile.ZIP_LZMA) as archive:
            archive.write(folder / "study.gpkg", "study.gpkg")
            archive.writestr("answer.json", json.dumps(answer))


if __name__ == "__main__":
    main()
