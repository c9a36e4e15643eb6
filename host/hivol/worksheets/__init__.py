"""From a worksheet that somebody filled in to a calibration or a table of results."""
