import click
import pytest

from cadsat.cli.export_options import chosen_frame, export_options
from cadsat.exporters import FORMATS
from cadsat.exporters.handover import Frame
from cadsat.model.errors import InputError


def parse(line):
    @click.command()
    @export_options
    def command(formats, origin, axes):
        return formats, chosen_frame(origin, axes)

    return command.main(line.split(), standalone_mode=False)


def test_formats_and_frames():
    assert parse("") == (("step", "stl", "glb"), Frame())
    assert parse("--format all --origin centre-of-mass") == ((*FORMATS,), Frame("center-of-mass"))
    assert parse("--format 42 --format URDF --origin -1,2.5,3 --axes -z,y,x") == (
        ("42", "urdf"),
        Frame((-1, 2.5, 3), ("-z", "+y", "+x")),
    )


@pytest.mark.parametrize(
    "line",
    ["--origin middle", "--origin 1,2", "--origin 1,2,nan"]
    + [f"--axes {axes}" for axes in ("x,y,-z", "x,x,z", "x,y", "a,b,c")],
)
def test_what_is_no_frame_is_refused(line):
    with pytest.raises(InputError, match="The frame's"):
        parse(line)
