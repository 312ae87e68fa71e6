"""The commands for setting up."""

from pathlib import Path
from typing import Any

import click

from rfauto.cli.options import PATH


@click.command()
@click.argument("folder", type=PATH, default=".", metavar="[DIR]")
@click.option("--device", metavar="NAME", help="The name of the device under test.")
@click.option("--profile", metavar="PROFILE", help="Its test firmware. See `rfauto profiles`.")
@click.option("--modes", metavar="A,B")
@click.option("--power-setting", metavar="N", help="In dBm, unless the profile has another unit.")
@click.option("--expected-dbm", metavar="N", help="Where the setting is not in dBm.")
@click.option("--tune-up-db", metavar="N", help="The maker's tolerance.")
@click.option("--gain-dbi", metavar="N", help="Of the antenna.")
@click.option("--distance-cm", metavar="N", help="From the antenna to people.")
@click.option("--port", metavar="PORT", help="The radio's serial port.")
@click.option("--resource", metavar="ADDRESS", help="The instrument's VISA address, or its IP address.")
@click.option("--loss", metavar="A+B", help="dB figures and loss files, from the radio to the instrument.")
@click.option("--calibration-due", metavar="DATE")
@click.option("--test-duty-cycle", metavar="N", help="For an average-only meter: 0 to 1.")
@click.option("--search", is_flag=True, help="Look for instruments on USB and the network, by broadcast.")
@click.option("--yes", "-y", is_flag=True, help="Ask nothing: take the usual answer where an option is left out.")
def init(folder: Path, search: bool, yes: bool, **given: Any) -> None:
    """Write a first sequence and bench file. Never overwrites.

    It asks for whatever the options leave out.

    \b
    Examples:
      rfauto init
      rfauto init --yes --profile ble-dtm --power-setting 8 --gain-dbi 1.5 \\
        --port COM5 --resource 192.168.1.20 --loss 10.4
    """
    from rfauto.cli.interview import Interview

    Interview(folder, given, ask=not yes, search=search).conduct()


@click.command()
@click.option("--json", "as_json", is_flag=True, help="Print JSON, alone, on standard output.")
def profiles(as_json: bool) -> None:
    """List the supported hardware, with its modes and abilities.

    \b
    Example:
      rfauto profiles
    """
    import json
    from dataclasses import asdict
    from itertools import groupby

    from rfauto.cli.screen import Screen
    from rfauto.setup.catalogue import catalogue

    if as_json:
        click.echo(json.dumps([asdict(entry) for entry in catalogue()], indent=1))
        return
    screen = Screen(stderr=False)
    for role, entries in groupby(catalogue(), lambda entry: entry.role):
        screen.say(f"\n{role.capitalize()} profiles", "bold")
        rows = [
            (entry.name, f"{entry.description}: {', '.join(entry.abilities)}".removesuffix(": ")) for entry in entries
        ]
        screen.table(["", ""], rows, ())
    screen.say("\nNone has been tried on real hardware. For another model or firmware, write a profile of your own.")


@click.command()
@click.argument("kind", type=click.Choice(["sequence", "bench", "profile", "lab"]))
def schema(kind: str) -> None:
    """Print a JSON Schema, for an editor to check your files with.

    \b
    Example:
      rfauto schema profile > profile.schema.json
    """
    import json

    from rfauto.drivers.registries import driver_names
    from rfauto.setup.schemas import json_schema

    click.echo(json.dumps(json_schema(kind, driver_names()), indent=1))


COMMANDS = (init, profiles, schema)
