"""A review as a live template: the chapters of a workbook, filled by one formula."""
