"""Any model's result as a file to hand over: an Excel workbook, GeoJSON or an HTML report."""

from railsite.export.files import FORMATS, check_target, export_bytes, export_run, write_export

__all__ = ["FORMATS", "check_target", "export_bytes", "export_run", "write_export"]
