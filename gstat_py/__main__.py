"""`python -m gstat_py`."""

from gstat_py.cli.main import launch

if __name__ == "__main__":
    launch()
