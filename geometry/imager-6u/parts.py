"""The CAD files of this example. `cadsat init` writes each assembly to its path."""

from cadsat.examples import hardware

PARTS = {
    "parts/board.step": hardware.pc104_board(),
    "parts/radio.step": hardware.pc104_board(20, hardware.RED, shielded=True),
    "parts/battery.step": hardware.battery_pack(),
    "parts/wheel.step": hardware.reaction_wheel(),
    "parts/camera.step": hardware.camera(),
    "parts/star-tracker.step": hardware.star_tracker(),
    "parts/torque-rod.step": hardware.torque_rod(),
    "parts/solar-panel.step": hardware.solar_panel(),
    "parts/antenna.step": hardware.patch_antenna(),
}
