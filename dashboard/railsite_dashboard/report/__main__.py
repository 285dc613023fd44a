"""Reads a result on standard input and writes its report on standard output, for `railsite export`."""

import sys

from railsite.errors import RailsiteError
from railsite.export.handover import Handover
from railsite_dashboard.report.document import report_bytes

if __name__ == "__main__":
    try:
        sys.stdout.buffer.write(report_bytes(Handover.load(sys.stdin.buffer.read())))
    except RailsiteError as error:
        sys.exit(str(error))
