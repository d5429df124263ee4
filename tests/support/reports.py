"""Looking into a report by keys."""


def finding(report, key):
    """The finding of the check with this key, in a `Report` or in what holds one."""
    report = getattr(report, "report", report)
    return next(each for each in report.findings if each.check.key == key)


def open_keys(report):
    """The keys of the questions that are open, in a `Report` or in what holds one."""
    report = getattr(report, "report", report)
    return [each.asked.key for each in report.questions if not each.accepted_by]
