"""hivol ports"""

import click

from hivol.board import ports
from hivol.cli import output


@click.command("ports", epilog=output.example("hivol ports"))
@click.option("--all", "everything", is_flag=True, help="Every serial port, likely or not.")
@output.json_option
def command(everything: bool, as_json: bool) -> None:
    """List the ports that are likely to be boards. None is opened."""
    likely = {port.device for port in ports.likely_boards()}
    found = [
        {
            "port": port.device,
            "description": port.description,
            "usb_id": None if port.vid is None else f"{port.vid:04x}:{port.pid:04x}",
            "usb_serial": port.serial_number,
            "likely": port.device in likely,
        }
        for port in ports.all_ports()
        if everything or port.device in likely
    ]
    if as_json:
        output.print_json({"ports": found})
    elif found:
        rows = [[str(value or "") for value in each.values()][:4] for each in found]
        headers = ("Port", "Description", "USB id", "USB serial number")
        output.print_table(headers, rows, text_columns=range(4))
    else:
        click.echo(
            "No board was found. Use a USB cable that carries data, not only power. On Windows the "
            "board's USB chip (CP210x or CH340) may need its maker's driver."
        )
