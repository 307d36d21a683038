"""Turns the output of `xfas keys --json` into docs/keys.md."""

import json
import sys
from typing import Optional

Key = dict[str, Optional[str]]
HEAD = """# Case keys

[Usage](usage.md#case-files) gives the syntax, and `xfas keys MODEL` prints one model's keys. `make update-keys` writes
this page from that command. Each key of `[boundary]` may also be `x`, `y`, `z`, or `xmin` to `zmax`.
"""


def row_of(key: Key) -> str:
    choices = ", ".join(f"`{choice}`" for choice in (key["choices"] or "").split("|") if choice)
    meaning = str(key["help"]).replace("|", "\\|") + (f": {choices}" if choices else "")
    return f"| `{key['key']}` | {meaning} | {'`' + key['default'] + '`' if key['default'] else ''} |"


def main() -> None:
    models: dict[str, list[Key]] = json.load(sys.stdin)
    sides = ("boundary.x", "boundary.y", "boundary.z")
    rows = {name: [row_of(key) for key in keys if not str(key["key"]).startswith(sides)]
            for name, keys in models.items()}
    everywhere = [row for row in rows["elliptic"] if row.startswith(("| `case.", "| `grid."))]
    solver = [row for row in rows["elliptic"] if row.startswith("| `solver.")]
    in_time = [row for row in rows["heat"] if row.startswith(("| `time.", "| `output."))]
    sections = {"Every model": everywhere, "Every model but `properties`": solver, "Every model in time": in_time}
    for name, own in rows.items():
        sections[f"`{name}`"] = [row for row in own
                                 if row not in everywhere + in_time + solver * (name != "properties")]
    print(HEAD, end="")
    for title, lines in sections.items():
        print(f"\n## {title}\n\n| Key | Meaning | Default |\n|---|---|---|", *lines, sep="\n")


if __name__ == "__main__":
    main()
