"""Write the shipped format facts from a folder with a release of NARA's two CSV files."""

import json
import sys
from pathlib import Path

from ocfl_migration.risks import nara

data = nara.derive(Path(sys.argv[1]))
entries = ",\n".join(
    f"{json.dumps(puid)}: {json.dumps(entry)}" for puid, entry in data.pop("formats").items()
)
Path(nara.__file__).with_name("nara.json").write_text(
    f'{json.dumps(data)[:-1]}, "formats": {{\n{entries}\n}}}}\n'
)
