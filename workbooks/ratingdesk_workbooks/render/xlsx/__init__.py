"""A report as a workbook of values, and the house style in which all workbooks are drawn."""
