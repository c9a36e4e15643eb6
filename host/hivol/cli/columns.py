"""Long tables. Ten thousand rows print at once."""

from collections.abc import Container, Iterable, Sequence

import click

from hivol.cli.output import print_table, terminal_width, wrapped

_MOST_WRAPPED = 300


def print_columns(
    headers: Sequence[str], rows: Iterable[Sequence[str]], text_columns: Container[int] = ()
) -> None:
    """Columns are right-aligned numbers, apart from `text_columns`.

    On a terminal that is too narrow, a last column of flags goes under its row, and after that
    the cells of a short table wrap.
    """
    table, room = [headers, *rows], terminal_width()
    lines = _lines(table, text_columns)
    if room and max(map(len, lines)) > room and headers[-1] == "Flags":
        bare = _lines([row[:-1] for row in table], text_columns)
        if len(bare[0]) <= room:
            flags = ("", *(row[-1] and "\n" + wrapped("  " + row[-1], 2) for row in table[1:]))
            lines, room = [line + more for line, more in zip(bare, flags, strict=True)], None
    if room and max(map(len, lines)) > room and len(table) <= _MOST_WRAPPED:
        print_table(headers, table[1:], [n for n in range(len(headers)) if n in text_columns])
    else:
        click.echo("\n".join([lines[0], "─" * len(lines[0]), *lines[1:]]))


def _lines(table: Sequence[Sequence[str]], text_columns: Container[int]) -> list[str]:
    columns = enumerate(zip(*table, strict=True))
    padded = (_padded(cells, index in text_columns) for index, cells in columns)
    return ["  ".join(row).rstrip() for row in zip(*padded, strict=True)]


def _padded(cells: Sequence[str], is_text: bool) -> list[str]:
    widths = [len(cell) if cell.isascii() else _width(cell) for cell in cells]
    widest, pad = max(widths), str.ljust if is_text else str.rjust
    return [pad(cell, len(cell) + widest - own) for cell, own in zip(cells, widths, strict=True)]


def _width(text: str) -> int:
    """On a terminal, where a character may take two places or none."""
    from rich.cells import cell_len

    return cell_len(text)
