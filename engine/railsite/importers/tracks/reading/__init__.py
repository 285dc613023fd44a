"""From GIS files to lines in longitude and latitude, with their power and gauge."""
