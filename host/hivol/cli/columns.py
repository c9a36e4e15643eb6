"""Long tables. A row stays on one line, and ten thousand of them print at once."""

from collections.abc import Container, Iterable, Sequence

import click


def print_columns(
    headers: Sequence[str], rows: Iterable[Sequence[str]], text_columns: Container[int] = ()
) -> None:
    """Columns are right-aligned numbers, apart from `text_columns`."""
    table = [headers, *rows]
    widths = [max(map(_width, column)) for column in zip(*table, strict=True)]

    def padded(index: int, text: str) -> str:
        space = " " * (widths[index] - _width(text))
        return text + space if index in text_columns else space + text

    lines = ["  ".join(map(padded, range(len(row)), row)).rstrip() for row in table]
    click.echo("\n".join([lines[0], "─" * _width(lines[0]), *lines[1:]]))


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)
