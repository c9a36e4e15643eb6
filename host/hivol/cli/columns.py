"""Long tables. A row stays on one line, and ten thousand of them print at once."""

from collections.abc import Container, Iterable, Sequence

import click


def print_columns(
    headers: Sequence[str], rows: Iterable[Sequence[str]], text_columns: Container[int] = ()
) -> None:
    """Columns are right-aligned numbers, apart from `text_columns`."""
    columns = enumerate(zip(headers, *rows, strict=True))
    padded = (_padded(cells, index in text_columns) for index, cells in columns)
    heading, *lines = ("  ".join(row).rstrip() for row in zip(*padded, strict=True))
    click.echo("\n".join([heading, "─" * len(heading), *lines]))


def _padded(cells: Sequence[str], is_text: bool) -> list[str]:
    widths = [len(cell) if cell.isascii() else _width(cell) for cell in cells]
    widest, pad = max(widths), str.ljust if is_text else str.rjust
    return [pad(cell, len(cell) + widest - own) for cell, own in zip(cells, widths, strict=True)]


def _width(text: str) -> int:
    """On a terminal, where a character may take two places or none."""
    from rich.cells import cell_len

    return cell_len(text)
