"""The tests against a null, in a notebook."""

from dcmrank._base.words import printable
from dcmrank._null.groups import GroupTest
from dcmrank._null.result import NullTest, standing_out
from dcmrank._null.statistic import NullStatistic
from dcmrank._plots.pictures import Table, notebook_html
from dcmrank._report.findings import GROUP_HEADINGS, group_rows

_ROWS = 10


def nodes_html(test: NullTest) -> str:
    """The furthest nodes on each side, and the picture."""
    tables: list[Table] = [
        (
            [title, "rank", "expected", "ratio", "q"],
            [
                [
                    printable(test.labels[at], 80),
                    test.observed[at],
                    test.expected[at],
                    test.ratio[at],
                    q[at],
                ]
                for at in standing_out(test, _ROWS, high).tolist()
            ],
        )
        for title, high, q in (
            ("over-ranked", True, test.q_high),
            ("under-ranked", False, test.q_low),
        )
    ]
    return notebook_html(test, tables, test.plot().figure)


def groups_html(test: GroupTest) -> str:
    """The groups that are furthest out, and the picture."""
    return notebook_html(test, [(GROUP_HEADINGS, group_rows(test, _ROWS))], test.plot().figure)


def statistic_html(result: NullStatistic) -> str:
    """The picture."""
    return notebook_html(result, [], result.plot().figure)
