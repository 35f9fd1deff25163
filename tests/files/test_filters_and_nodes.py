import datetime

import numpy as np
import pandas as pd
import pytest

import dcmrank as dr
from reference.files import workbook

ROWS = """source,target,n,ok,place,day
a,1,-2,true,"Paris, Texas",2001-03-14
a,2,2020.0,1,Paris,2001-03-15 10:00
a,3,,False,Rome,
a,4,1.10,0,007,1999-12-31
"""


@pytest.mark.parametrize(
    ("where", "kept"),
    [
        ({"n": 2020}, "2"),
        ({"n": "1.1", "place": 7}, None),
        ({"ok": True}, "12"),
        ({"place": ["Rome", "007"]}, "34"),
        ("n>0", "24"),
        ("3 <= 1.1", "14"),
        (["n>0", "ok=false"], "4"),
        (["place=Rome", "place=Paris"], "23"),
        ("place=Rome,Paris", "23"),
        ("place=Paris, Texas", "1"),
        ("place!=Rome,Paris", "14"),
        ("day<=2001-03-14", "14"),
        ("day>2001-03-14", "2"),
    ],
)
def test_conditions(read, tmp_path, where, kept):
    (tmp_path / "t.csv").write_text(ROWS)
    pd.read_csv(tmp_path / "t.csv", dtype={"place": str}).to_parquet(tmp_path / "t.parquet")
    for path in tmp_path.iterdir():
        if kept is None:
            with pytest.raises(dr.InputError, match=r"no row matches.*'Paris', 'Rome', '007'"):
                dr.read_graph(path, where=where)
        else:
            assert "".join(map(str, dr.read_graph(path, where=where).labels)).strip("a") == kept


def test_a_comparison_with_words_is_an_error(read):
    with pytest.raises(dr.InputError, match=r"line 2.*not a finite number"):
        read(ROWS, where="place>0")
    with pytest.raises(dr.InputError, match="a number or a date"):
        read(ROWS, where="place>Rome")


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("1,2,5,99\n2,3,-10,99\n", {"weight": 3}),
        ("from,to,rating\n1,2,5\n2,3,-10\n", {"weight": "rating"}),
        ("% asym signed\n1 2 5\n2 3 -10\n", {}),
        ("*Vertices 3\n*Arcs\n1 2 5\n2 3 -10\n", {}),
        ("digraph { 1 -> 2 [weight=5]; 2 -> 3 [weight=-10] }", {}),
    ],
)
def test_the_advice_on_signed_ratings_works(read, text, options):
    with pytest.raises(dr.InputError, match="--where 'weight>0'"):
        dr.null_test(read(text, **options))
    assert read(text, where="weight>0", **options).weights.tolist() == [5]


def test_unused_ratings_and_resources_give_a_notice(read):
    with pytest.warns(dr.DcmrankWarning, match="-10 there counts as an endorsement.*--where '3>0'"):
        read("1,2,5,99\n2,3,-10,99\n", weight=False)
    crawl = "Type,Source,Destination\nImage,a,logo\nHyperlink,a,b\n"
    with pytest.warns(dr.DcmrankWarning, match="1 row of the Type 'Image'.*--where Type=Hyperlink"):
        read(crawl)
    assert read(crawl, where="Type=Hyperlink").n_edges == 1


GML = 'graph [ node [ id 7 label "a" ] node [ id 8 label "b" ] node [ id 9 label "c" ] ]'


@pytest.mark.parametrize(
    ("table", "name"),
    [
        ("label,year\nb,1990\na,1980\n", "year"),
        ("year;Id\n1990;8\n1980;7\nNA;9\n", "year"),
        ("paper\tyear\nb\t1990\na\t1980\n", "year"),
        ("year,title\n1990,b\n1980,a\n", "year"),
        (",caseid,year\n0,8,1990\n1,7,1980\n", "year"),
        ("# index, year\n8,1990\n7,1980\n", "year"),
        ("8 1990\n7 1980\n", "2"),
        (workbook(sheet=[["name", "year"], ["b", 1990], ["a", 1980]]), "year"),
        (pd.DataFrame({"year": [1990, 1980]}, ["b", "a"]).to_parquet(), "year"),
    ],
    ids=range(9),
)
def test_node_tables(read, tmp_path, table, name):
    (tmp_path / "nodes").write_bytes(table.encode() if isinstance(table, str) else table)
    graph = read(GML, nodes=tmp_path / "nodes")
    np.testing.assert_array_equal(graph.attributes[name], [1980, 1990, np.nan])
    assert graph.attributes["id"].tolist() == [7, 8, 9]


def test_what_is_wrong_with_a_node_table(read, tmp_path):
    def join(table):
        (tmp_path / "nodes").write_text(table)
        return read(GML, nodes=tmp_path / "nodes")

    with pytest.warns(dr.DcmrankWarning, match="left out 1 row.*'z'"):
        assert join("id,x\na,007\nz,1\n").attributes["x"].tolist() == ["007", None, None]
    with pytest.raises(dr.InputError, match=r"matches no node.*'y', 'z'.*'a', 'b'"):
        join("id,x\ny,7\nz,8\n")
    with pytest.raises(dr.InputError, match="'a' twice"):
        join("id,x\na,1\na,2\n")


def test_dates_in_a_sheet(read, tmp_path):
    (tmp_path / "n").write_bytes(workbook(s=[["id", "day"], [7, datetime.date(2001, 3, 4)]]))
    assert read(GML, nodes=tmp_path / "n").attributes["day"][0] == "2001-03-04"


def test_pajek_partitions_and_vectors(read, tmp_path):
    (tmp_path / "camp.clu").write_text("*Vertices 2\r\n3\r\n4\r\n")
    project = "*Vertices 2\n*Arcs\n1 2\n*Vector size.vec\n*Vertices 2\n0.5\n2\n"
    attributes = read(project, nodes=tmp_path / "camp.clu").attributes
    assert {k: v.tolist() for k, v in attributes.items()} == {"size": [0.5, 2], "camp": [3, 4]}
