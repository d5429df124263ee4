"""Making a report from cells, and looking into it by keys."""

from ratingdesk_udfs.reading.finding import table_from_grid
from ratingdesk_workbooks.report.report import Report


def report_of(template, analyse, grids, settings):
    """The `Report` on these cells, by the name of their input. Its messages still have their keys."""
    tables = {
        each.argument: table_from_grid(each.sheet, grids.get(each.argument), each.fields)
        for each in template.inputs
    }
    policy = template.policy(template.policy.read([*map(list, settings.items())]))
    return Report.of(template, analyse(tables, policy), policy)


def finding(report, key):
    """The finding of the check with this key, in a `Report` or in what holds one."""
    report = getattr(report, "report", report)
    return next(each for each in report.findings if each.check.key == key)


def open_keys(report):
    """The keys of the questions that are open, in a `Report` or in what holds one."""
    report = getattr(report, "report", report)
    return [each.asked.key for each in report.questions if not each.accepted_by]
