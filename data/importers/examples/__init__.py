"""Studies made from public files, which are downloaded or read from a folder."""

from data.importers.examples.catalogue import EXAMPLES
from data.importers.examples.downloads import DownloadPlan, DownloadProgress
from data.importers.examples.importer import example_plan, import_example

__all__ = ["EXAMPLES", "DownloadPlan", "DownloadProgress", "example_plan", "import_example"]
