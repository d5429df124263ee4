"""The renderers of a report. Each draws what `report/` declares, and decides nothing.

`xlsx` draws the values of one run, and `live` a template whose formulas follow its data. Another
kind of file is a package beside them, with a line in `batch.runs.RENDERERS`.
"""
