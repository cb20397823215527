"""Help in gstat's style."""

from __future__ import annotations

import click


class Command(click.Command):
    """Its help starts with `usage`, in lower case."""

    def format_usage(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        formatter.write_usage(ctx.command_path, " ".join(self.collect_usage_pieces(ctx)), "usage: ")
