"""hivol completion"""

import click
from click.shell_completion import get_completion_class

from hivol.cli.output import example


@click.command(
    "completion",
    epilog=example(
        "hivol completion bash >> ~/.bashrc",
        "hivol completion zsh >> ~/.zshrc",
        "hivol completion fish > ~/.config/fish/completions/hivol.fish",
    ),
)
@click.argument("shell", type=click.Choice(("bash", "zsh", "fish")))
@click.pass_context
def command(ctx: click.Context, shell: str) -> None:
    """Print the script that has a shell complete hivol's commands and options."""
    completer = get_completion_class(shell)
    assert completer
    click.echo(completer(ctx.find_root().command, {}, "hivol", "_HIVOL_COMPLETE").source())
