import pytest

from orbsieve.support.delimited import Row, find_heading, no_heading, read_columns, read_rows


def heading_of(text):
    return find_heading(text, lambda cells: "id" in cells, spaces=True)


@pytest.mark.parametrize(
    "text",
    [
        "id,name\n1,A B\n2,C\n",
        'Title, with commas\n\n"id";"name";;\n"1";"A B";;\n;;\n2;C\n',
        "id \t name \n1 \t A B\nid \t name \n2\tC\n",
        '# id, name\n1, "A\nB"\n# a remark\n2, C',
        'id   name\n---- ----\n1    "A B"\n 2\tC \n',
    ],
)
def test_small_and_large_tables_are_read_alike(text):
    heading = heading_of(text)
    rows = read_rows(text, heading, "table")
    assert [row.cells for row in rows] == [["1", "A B"], ["2", "C"]]
    table, faults = read_columns(text, heading, {"id": 0, "name": 1}, "table")
    assert not faults
    assert [Row(line, [a.strip(), b.strip()]) for line, a, b in table.rows()] == rows


def test_a_ragged_row_costs_only_itself():
    text = 'id,name\n1\n2,"B\n3,C,D\n4,E\n'
    table, faults = read_columns(text, heading_of(text), {"id": 0}, "table")
    assert table["id"].to_list() == ["2", "4"]
    assert [fault.line for fault in faults] == [2, 4]


@pytest.mark.parametrize("text", ["5;1,5\n", "5\t1,5", '5,"1,5"'])
def test_a_table_without_a_heading(text):
    assert read_rows(text, no_heading(text, ["id", "radius"]), "table") == [Row(1, ["5", "1,5"])]
