"""The `gstat-py` command: options, messages, progress and exit codes."""
