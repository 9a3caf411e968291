"""What the server says, in the terminal and to visitors."""

SERVING = "HIV Atlas is at {url} (Ctrl-C stops it)"
STOPPED = "Stopped."
STOPPED_EARLY = "Stopped. Finished districts are kept, and the next start resumes from them."
OPEN_TO_NETWORK = (
    "Warning: other computers can reach {host}, and HIV Atlas has no login and no encryption. "
    "To serve a team, leave out --host and put a reverse proxy in front (docs/deployment.md)."
)

RELOADED = "The study's files changed, and have been read again."
NOT_RELOADED = "The study's files have an error. The page shows their last version that worked."
MORE_PROBLEMS = "The server's terminal lists {count} more."

FOREIGN_HOST = (
    "HIV Atlas answers only to localhost. A reverse proxy must send the server's own address as "
    "the Host header (docs/deployment.md)."
)
