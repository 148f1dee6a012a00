"""`orbsieve compile`: the wait of the first run, taken ahead."""

from orbsieve.cli import options, terminal


def command(threads: options.Threads = None) -> None:
    """Compile the kernels now instead of on first use, as for a container image."""
    from orbsieve.api.compile import compile_kernels

    terminal.say(f"The kernels are compiled, in {compile_kernels(threads=threads)}.")
