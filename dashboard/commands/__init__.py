"""The command line, a file a job. app.py gathers each file's `commands`.

Each command imports what it needs when it runs, so that `--help` answers at once.
"""
