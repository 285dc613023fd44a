"""Reads a result on standard input and writes its report on standard output, for `railsite export`."""

import sys

from railsite.export.handover import Handover
from railsite_dashboard.report.document import report_bytes

if __name__ == "__main__":
    sys.stdout.buffer.write(report_bytes(Handover.load(sys.stdin.buffer.read())))
